import shutil
import subprocess

import psutil
import pytest
from playwright.sync_api import expect

from tailrisk_ui.frame import PAGES
from tests.browser.identity_provider import identity_provider
from tests.dashboard import card, free_port, go_to, server, settle, upload, wait_for
from tests.markets import ROOT

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")


def test_sign_in_guards_every_page(page, home):
    port, secrets = free_port(), home / ".streamlit" / "secrets.toml"
    account = {"email": "eve@elsewhere.example", "email_verified": True}
    (home / ".streamlit").mkdir(parents=True)
    with identity_provider(account) as discovery:
        secrets.write_text(
            f'[auth]\nredirect_uri = "http://127.0.0.1:{port}/oauth2callback"\n'
            f'cookie_secret = "{"s" * 40}"\nclient_id = "tailrisk"\nclient_secret = "s"\n'
            f'server_metadata_url = "{discovery}"\n'
            'allowed = ["example.org"]\nadministrators = ["root@admin.example"]'
        )
        with server(home, port=port, env={"NO_PROXY": "127.0.0.1"}) as app:
            for name in PAGES:
                page.goto(f"{app.url}/{name.replace('Overview', '')}")
                expect(page.get_by_role("button", name="Sign in")).to_be_visible()
                expect(page.get_by_test_id("stSidebar")).to_have_count(0)
                expect(page.get_by_test_id("stMetric")).to_have_count(0)
            page.get_by_role("button", name="Sign in").click()
            expect(page.get_by_text("may not use this server")).to_be_visible()
            expect(page.get_by_test_id("stSidebar")).to_have_count(0)
            for account["email"] in ("Root@admin.example", "ana@example.org"):
                page.context.clear_cookies()
                page.goto(app.url)
                page.get_by_role("button", name="Sign in").click()
                expect(card(page, "VaR 99%")).to_be_visible()
            page.goto(f"{app.url}/Tails")
            expect(card(page, "Lower threshold")).to_be_visible()

            settle(page)
            secrets.write_text("[auth]\nclient_id = unquoted")
            page.get_by_role("button", name="Save and share").click()
            expect(page.get_by_text("This server is closed")).to_be_visible()
            expect(page.get_by_test_id("stMetric")).to_have_count(0)


def test_every_page_works_behind_nginx_under_a_sub_path(page, home, tmp_path, price_file):
    if not NGINX:
        pytest.skip("needs nginx")
    inner, outer = free_port(), free_port()
    site = (ROOT / "deploy" / "nginx.conf").read_text().replace(":8501", f":{inner}")
    site = site.replace("listen 80", f"listen 127.0.0.1:{outer}")
    folders = "".join(
        f"{x}_temp_path {tmp_path / x};"
        for x in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}\n"
        f"http {{ access_log off; {folders}\n{site} }}"
    )
    with server(home, "--base-path", "tailrisk", port=inner, base="/tailrisk") as app:
        listening = [
            x.laddr.ip for x in psutil.Process(app.pid).net_connections() if x.status == "LISTEN"
        ]
        assert listening == ["127.0.0.1"]
        proxy = subprocess.Popen([NGINX, "-e", "stderr", "-c", tmp_path / "nginx.conf"])
        try:
            wait_for(f"http://127.0.0.1:{outer}/tailrisk/_stcore/health", proxy)
            page.goto(f"http://127.0.0.1:{outer}/tailrisk/Data")
            settle(page)
            upload(page, "prices.csv", price_file.read_bytes())
            expect(card(page, "Returns")).to_have_text("419")
            for name in PAGES:
                go_to(page, name)
                expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
            assert page.url.startswith(f"http://127.0.0.1:{outer}/tailrisk/Portfolio")
        finally:
            proxy.terminate()
            proxy.wait()

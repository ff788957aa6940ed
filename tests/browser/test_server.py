"""The dashboard behind real nginx, with the site that we ship."""

import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import parse_qs, urlencode, urlsplit
from uuid import uuid4

import psutil
import pytest
from playwright.sync_api import expect

from tailrisk_ui.frame import PAGES
from tests.browser.identity_provider import identity_provider, write_secrets
from tests.dashboard import card, free_port, go_to, server, settle, upload, wait_for
from tests.markets import ROOT, simulated_prices

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")


@contextmanager
def nginx(folder, outer, inner):
    """Beside a default site like Debian's, which takes every name that no other site claims."""
    if not NGINX:
        pytest.skip("needs nginx")
    site = (ROOT / "deploy" / "nginx.conf").read_text().replace(":8501", f":{inner}")
    site = site.replace("listen 80", f"listen 127.0.0.1:{outer}").replace("listen [::]:80;", "")
    site = site.replace("risk.example.org", "127.0.0.1")
    default = f"listen 127.0.0.1:{outer} default_server; server_name _; return 200 Welcome;"
    folders = "".join(
        f"{x}_temp_path {folder / x};" for x in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {folders}\nserver {{ {default} }}\n{site} }}"
    )
    proxy = subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"])
    try:
        wait_for(f"http://127.0.0.1:{outer}/tailrisk/_stcore/health", proxy)
        yield
    finally:
        proxy.terminate()
        proxy.wait()


def test_every_page_works_behind_nginx_under_a_sub_path(page, home, tmp_path, price_file):
    inner, outer = free_port(), free_port()
    with (
        server(home, "--base-path", "tailrisk", port=inner, base="/tailrisk") as app,
        nginx(tmp_path, outer, inner),
    ):
        listening = [
            x.laddr.ip for x in psutil.Process(app.pid).net_connections() if x.status == "LISTEN"
        ]
        assert listening == ["127.0.0.1"]
        assert page.goto(f"http://127.0.0.1:{outer}/tailrisk/Data").text() != "Welcome"
        settle(page)
        upload(page, "prices.csv", price_file.read_bytes())
        expect(card(page, "Returns")).to_have_text("419")
        for name in PAGES:
            go_to(page, name)
            expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
        assert page.url.startswith(f"http://127.0.0.1:{outer}/tailrisk/Portfolio")


def test_a_200_asset_link_survives_sign_in_with_large_tokens_behind_nginx(page, home, tmp_path):
    inner, outer = free_port(), free_port()
    site = f"http://127.0.0.1:{outer}/tailrisk"
    prices = simulated_prices(days=200, assets=200, seed=1)
    prices.columns = [f"Société {n} & Partners Holding (class B)" for n in range(200)]
    prices.to_csv(tmp_path / "book.csv")
    assets = ",".join(reversed(prices.columns))
    link = f"{site}/Data?{urlencode({'assets': assets})}"
    assert len(link) > 9000
    flags = ("--base-path", "tailrisk", "--data", tmp_path / "book.csv")
    groups = [str(uuid4()) for _ in range(130)]  # 5 kB that a cookie cannot compress away
    account = {"email": "ana@example.org", "groups": groups, "ends_sessions": True}
    with identity_provider(account) as discovery:
        write_secrets(home, site, discovery)
        with (
            server(home, *flags, port=inner, base="/tailrisk", env={"NO_PROXY": "127.0.0.1"}),
            nginx(tmp_path, outer, inner),
        ):
            assert page.goto(link).status != 414
            page.get_by_role("button", name="Sign in").click()
            expect(card(page, "Returns")).to_have_text("199")
            assert urlsplit(page.url).path == "/tailrisk/Data"
            assert parse_qs(urlsplit(page.url).query)["assets"] == [assets]

            page.get_by_role("button", name="Sign out").click()
            expect(page.get_by_role("heading", name="Sign in to continue")).to_be_visible()
            assert account["left"] == "ana@example.org"

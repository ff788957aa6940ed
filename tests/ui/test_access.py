"""Sign-in and the Host check. No test here lets a request leave the machine."""

import http.client
import json
import os
import signal
import sys
import time
from pathlib import Path

import pytest
import streamlit as st
from streamlit import config
from streamlit.runtime.secrets import Secrets, secrets_singleton
from streamlit.testing.v1 import AppTest
from streamlit.web import cli as streamlit_cli

from tailrisk_core import TailriskError
from tailrisk_ui.access import read_access
from tailrisk_ui.cli import server
from tailrisk_ui.server import sessions
from tailrisk_ui.web import sign_in
from tests import dashboard
from tests.ui.pages import errors, run_page

AUTH = """[auth]
redirect_uri = "https://risk.example.org/oauth2callback"
cookie_secret = "a long random string"
client_id = "tailrisk"
client_secret = "hush"
server_metadata_url = "http://127.0.0.1/never-asked"
"""
LISTS = 'allowed = ["Example.org", "kim@guest.example"]\nadministrators = ["Root@admin.example"]\n'
LOOPBACK = ["localhost", "127.0.0.1", "::1"]
ENTRA = "https://login.microsoftonline.example"
BROKEN = {
    "with text in quotes": AUTH.replace('"hush"', "hush").encode(),
    "byte-order mark": AUTH.encode("utf-8-sig"),
    "not UTF-8": AUTH.encode("utf-16"),
    "needs client_secret": AUTH.replace('client_secret = "hush"', "").encode(),
    "needs cookie_secret": AUTH.replace("a long random string", "").encode(),
    "must be a section": b"auth = true",
    "whole address": AUTH.replace("https://", "").encode(),
    "Auth.cookie_secret": AUTH.replace("[auth]", "[Auth]").encode(),
    "no setting 'alowed'": f'{AUTH}alowed = ["example.org"]'.encode(),
    "must be a list": f'{AUTH}allowed = "example.org"'.encode(),
    "not an address or a domain": f'{AUTH}allowed = ["*.example.org"]'.encode(),
    "has 1,": f"{AUTH}allowed = [1]".encode(),
    "which is not an address.": f'{AUTH}administrators = ["example.org"]'.encode(),
    "belongs directly under [auth]": (LISTS + AUTH).encode(),
    "a number above 0": f"{AUTH}session_hours = 0".encode(),
    "such as 12": f"{AUTH}session_hours = true".encode(),
    "session_hours in secrets.toml belongs": f"session_hours = 1\n{AUTH}".encode(),
    "your own Entra tenant": AUTH.replace("http://127.0.0.1", f"{ENTRA}/common/v2.0").encode(),
    "any other tenant": AUTH.replace("http://127.0.0.1", f"{ENTRA}/organizations/v2.0").encode(),
    "auth.client_kwargs.allowed": f"{AUTH}[auth.client_kwargs]\n{LISTS}".encode(),
}


@pytest.fixture
def secrets(tmp_path, monkeypatch):
    """The only secrets file that the command or a page finds."""
    file, before = tmp_path / ".streamlit" / "secrets.toml", config.get_option("secrets.files")
    file.parent.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(st, "secrets", Secrets())
    monkeypatch.setattr(Secrets, "_maybe_install_file_watchers", lambda _: None)
    monkeypatch.setattr(sign_in, "_token", lambda: st.session_state.get("cookie", ""))
    config.set_option("secrets.files", [str(file)])
    yield file
    config.set_option("secrets.files", before)
    secrets_singleton._reset()  # else later pages would find these secrets, and close


@pytest.fixture
def serve(secrets, cli, monkeypatch):
    """Runs the command up to where Streamlit would start, and prints the hosts that it is given."""

    def start():
        print(*(x.partition("=")[2] for x in sys.argv if x.startswith("--server.allowedHosts=")))

    monkeypatch.setattr(streamlit_cli, "main", start)
    monkeypatch.setattr(server, "warm_up", lambda: None)
    return lambda *arguments: cli("serve", *arguments)


def gate():
    import streamlit as st

    from tailrisk_ui.web import sign_in

    sign_in.enforce()
    st.text("The data")
    st.session_state["visitor"] = sign_in.visitor()
    st.session_state["download"] = sign_in.guarded(lambda: b"The report")


def visit(**claims):
    app = AppTest.from_function(gate, default_timeout=120)
    if claims:
        access = read_access(config.get_option("secrets.files"))
        app.session_state["cookie"] = sessions.start(access, {"sub": "7"} | claims)
    return app.run()


def is_closed(app):
    return not app.text and not app.button and "This server is closed" in errors(app)[0]


@pytest.mark.parametrize("cause", BROKEN)
def test_broken_secrets_stop_the_command_and_close_the_pages(cause, secrets, serve, caplog):
    secrets.write_text(AUTH + LISTS)
    administrator = visit(email="root@admin.example")
    secrets.write_bytes(BROKEN[cause])
    run = serve()
    assert (run.status, run.out) == (1, "")
    assert cause in run.err
    assert is_closed(visit())
    assert is_closed(administrator.run())
    assert cause in caplog.text
    assert "hush" not in run.err + caplog.text


@pytest.mark.parametrize("spoil", [Path.mkdir, lambda file: file.symlink_to("gone")])
def test_secrets_that_cannot_be_opened_are_not_taken_for_none(spoil, secrets, serve):
    spoil(secrets)
    assert "cannot be read" in serve().err
    assert is_closed(visit())


def test_a_real_page_shows_nothing_while_secrets_are_broken(secrets):
    secrets.write_bytes(BROKEN["byte-order mark"])
    app = run_page("Overview")
    assert is_closed(app)
    assert not app.metric


def test_sign_in_without_authlib_is_refused(secrets, serve, monkeypatch):
    secrets.write_text(AUTH)
    monkeypatch.setitem(sys.modules, "authlib", None)
    assert "needs Authlib" in serve().err
    assert is_closed(visit())


@pytest.mark.parametrize(
    "spoil", [Path.unlink, lambda file: file.write_text(""), lambda file: file.write_text("[auth")]
)
def test_an_open_session_is_closed_until_the_secrets_are_back(spoil, secrets):
    secrets.write_text(AUTH)
    app = visit(email="ana@example.org")
    assert app.text
    spoil(secrets)
    assert is_closed(app.run())
    assert is_closed(visit())
    with pytest.raises(TailriskError, match="closed"):
        sign_in.visitor()
    secrets.write_text(AUTH)
    assert app.run().text


@pytest.mark.parametrize("by_command", [True, False])
def test_secrets_removed_before_the_first_visit_close_the_pages(by_command, secrets, serve):
    secrets.write_text(AUTH)
    assert serve().status == 0 if by_command else st.secrets.load_if_toml_exists()
    secrets.unlink()
    assert is_closed(visit())


def test_sign_in_can_be_required(secrets, serve):
    assert visit().session_state["visitor"] == ("", True)
    assert "Sign-in is required" in serve("--require-sign-in").err
    os.environ["TAILRISK_REQUIRE_SIGN_IN"] = "yes"
    assert serve().status == 1
    assert is_closed(visit())
    secrets.write_text(AUTH + LISTS)
    assert serve("--require-sign-in")[::2] == (0, "")
    assert errors(visit()) == ["Sign in first."]


def test_secrets_are_found_where_streamlit_is_told_to_look(serve, tmp_path):
    (folder := tmp_path / "mounted" / "auth").mkdir(parents=True)
    for line in AUTH.splitlines()[1:]:
        key, value = line.split(" = ")
        (folder / key).write_text(value.strip('"'))
    os.environ["STREAMLIT_SECRETS_FILES"] = str(folder.parent)
    assert "risk.example.org" in serve("--require-sign-in").out


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({"email": "Ana@EXAMPLE.org", "email_verified": True}, ("ana@example.org", False)),
        ({"email": "kim@guest.example", "email_verified": "true"}, ("kim@guest.example", False)),
        ({"email": "ana@example.org", "xms_edov": True}, ("ana@example.org", False)),
        ({"email": "ana@example.org", "xms_edov": "1"}, ("ana@example.org", False)),
        ({"email": "root@admin.example"}, ("root@admin.example", True)),
    ],
)
def test_the_lists_admit(claims, expected, secrets):
    secrets.write_text(AUTH + LISTS)
    assert visit(**claims).session_state["visitor"] == expected


@pytest.mark.parametrize(
    "claims",
    [
        {"email": "eve@guest.example"},
        {"email": "eve@sub.example.org"},
        {"email": "eve@notexample.org"},
        {"email": "eve@example.org.evil.example"},
        {"email": "eve@evil.example@example.org"},
        {"email": "example.org"},
        {"email": "\N{KELVIN SIGN}im@guest.example"},
        {"email": "root@admin.example", "email_verified": False},
        {"email": "ana@example.org", "email_verified": "false"},
        {"email": "root@admin.example", "xms_edov": False},
        {"email": "ana@example.org", "xms_edov": "0", "email_verified": True},
        {"name": "No address"},
    ],
)
def test_the_lists_refuse(claims, secrets):
    secrets.write_text(AUTH + LISTS)
    app = visit(**claims)
    assert not app.text
    assert "may not use" in errors(app)[0] or "not been verified" in errors(app)[0]


def test_one_entra_tenant_is_accepted(secrets, serve):
    secrets.write_text(AUTH.replace("http://127.0.0.1", f"{ENTRA}/0a1b-2c3d/v2.0") + LISTS)
    assert serve()[::2] == (0, "")


@pytest.mark.parametrize(("setting", "hours"), [("", 12), ("session_hours = 0.5", 0.5)])
def test_a_session_ends_after_a_set_time(setting, hours, secrets, monkeypatch):
    secrets.write_text(AUTH + setting)
    app, now = visit(email="ana@example.org"), time.time
    monkeypatch.setattr(time, "time", lambda: now() + hours * 3600 - 60)
    assert app.run().text
    monkeypatch.setattr(time, "time", lambda: now() + hours * 3600 + 1)
    assert errors(app.run()) == ["Sign in first."]
    monkeypatch.setattr(time, "time", now)  # as if sessions were then made longer
    assert errors(app.run()) == ["Sign in first."]


def test_the_store_holds_no_cookie_and_drops_expired_sessions(secrets, home):
    secrets.write_text(AUTH)
    visit(email="ana@example.org")
    (old,) = (home / "sessions").iterdir()
    os.utime(old, (0, 0))
    cookie = visit(email="kim@example.org").session_state["cookie"]
    (file,) = (home / "sessions").iterdir()
    assert json.loads(file.read_text())["claims"]["email"] == "kim@example.org"
    assert cookie not in file.name + file.read_text()


@pytest.mark.parametrize(
    "spoil", [lambda text: text[:-9], lambda text: text.replace('"format": 1', '"format": 2')]
)
def test_a_session_that_cannot_be_read_admits_nobody(spoil, secrets, home):
    secrets.write_text(AUTH)
    app = visit(email="ana@example.org")
    (file,) = (home / "sessions").iterdir()
    file.write_text(spoil(file.read_text()))
    assert errors(app.run()) == ["Sign in first."]


def test_a_new_cookie_secret_ends_every_session(secrets):
    secrets.write_text(AUTH)
    app = visit(email="ana@example.org")
    secrets.write_text(AUTH.replace("a long", "another long"))
    assert errors(app.run()) == ["Sign in first."]


def test_a_visitor_taken_off_the_list_loses_the_page_and_its_downloads(secrets):
    secrets.write_text(AUTH + LISTS)
    app = visit(email="kim@guest.example")
    download = app.session_state["download"]
    assert download() == b"The report"
    secrets.write_text(f"{AUTH}allowed = []")
    with pytest.raises(TailriskError, match="may not use"):
        download()
    assert not app.run().text


def test_with_no_list_anyone_signed_in_is_admitted_and_the_command_warns(secrets, serve):
    secrets.write_text(AUTH)
    assert "anyone whom the provider accepts" in serve().err
    assert visit(email="eve@any.example").session_state["visitor"] == ("eve@any.example", False)
    unverified = visit(email="eve@any.example", email_verified=False)
    assert unverified.session_state["visitor"] == ("account 7", False)


@pytest.mark.parametrize(
    ("flags", "hosts", "warning"),
    [
        ("", LOOPBACK, ""),
        ("--allowed-host Risk.example", [*LOOPBACK, "risk.example"], "proxy, with no sign-in"),
        ("--base-path tailrisk", ["*"], "proxy, with no sign-in"),
        ("--host 0.0.0.0", ["*"], "0.0.0.0 with no sign-in"),
        ("--host 0.0.0.0 --allowed-host a --allowed-host b", [*LOOPBACK, "a", "b"], "no sign-in"),
    ],
)
def test_hosts_and_warnings_without_sign_in(flags, hosts, warning, serve):
    run = serve(*flags.split())
    assert run.out.split() == hosts
    assert warning in run.err if warning else not run.err
    assert ("any Host header" in run.err) == (hosts == ["*"])


def test_hosts_named_elsewhere_are_allowed(secrets, serve):
    secrets.write_text(AUTH + LISTS)
    secrets.with_name("config.toml").write_text('[server]\nallowedHosts = ["own.example"]')
    os.environ["TAILRISK_ALLOWED_HOSTS"] = "a b"
    run = serve("--base-path", "tailrisk", "--host", "0.0.0.0")
    assert run.out.split() == [*LOOPBACK, "a", "b", "own.example", "risk.example.org"]
    assert not run.err


def test_an_allowed_host_that_could_never_match_is_refused(serve):
    assert "no scheme or port" in serve("--allowed-host", "risk.example.org:8080").err


# Streamlit's two ways of finding its address write a line instead.
WATCHED = """
from streamlit import net_util
from tailrisk_ui.cli import main, server
net_util._make_blocking_http_get = lambda *_, **__: print("LOOKED UP", flush=True)
net_util.get_internal_ip = lambda: print("LOOKED UP", flush=True)
server.warm_up = lambda: None
"""
SERVE = (sys.executable, "-c", f"{WATCHED}main()")
PLAIN = f"""{WATCHED}import sys
from streamlit.web import cli
cli.main(["run", str(server.app_script()), "--server.headless=1", "--server.port", sys.argv[-1]])
"""


def status_of(port, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", path, headers=headers)
    status = connection.getresponse().status
    connection.close()
    return status


def handshake(port, host, origin):
    headers = {"Host": host, "Origin": f"http://{origin}", "Connection": "Upgrade"}
    headers |= {"Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    headers |= {"Sec-WebSocket-Key": "A" * 22 + "==", "Sec-WebSocket-Protocol": "streamlit"}
    return status_of(port, "/_stcore/stream", **headers)


def test_a_server_refuses_other_names_and_sites_and_asks_nobody_for_its_address(home):
    port, env = dashboard.free_port(), {"TAILRISK_ALLOWED_HOSTS": "risk.example"}
    with dashboard.server(home, port=port, env=env, command=SERVE) as app:
        assert handshake(port, "localhost", "other.example") == 403
        assert "LOOKED UP" not in (home / "server.log").read_text()
        assert handshake(port, "other.example", "other.example") == 403
        for name in (f"localhost:{port}", "[::1]", "risk.example:8080"):
            assert handshake(port, name, name) == 101
        app.send_signal(signal.SIGTERM)
        assert app.wait(60) == 0
    assert "--allowed-host NAME" in (home / "server.log").read_text()


def test_plain_streamlit_answers_only_to_loopback_names_and_has_the_guard(home):
    port = dashboard.free_port()
    with dashboard.server(home, port=port, command=(sys.executable, "-c", PLAIN)):
        assert handshake(port, "other.example", "other.example") == 403
        assert handshake(port, "localhost", "other.example") == 403
        assert handshake(port, "localhost", "localhost") == 101
        (home / ".streamlit").mkdir()
        for secrets, expected in ((AUTH, 401), ("[auth", 503)):
            (home / ".streamlit" / "secrets.toml").write_text(secrets)
            for path in ("/", "/Tails", "/media/a.csv", "/_stcore/metrics"):
                assert status_of(port, path) == expected
    assert "LOOKED UP" not in (home / "server.log").read_text()

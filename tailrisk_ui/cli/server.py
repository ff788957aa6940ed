"""Start Streamlit on the dashboard, wherever it is installed."""

import contextlib
import os
import signal
import sys
import threading
import tomllib
import webbrowser
from collections.abc import Iterator, Sequence
from pathlib import Path

from tailrisk_core import Study
from tailrisk_core.study import to_toml
from tailrisk_engine import check_limits
from tailrisk_ui import hosts
from tailrisk_ui.access import REQUIRE_SIGN_IN, Access, read_access
from tailrisk_ui.cli.progress import warn
from tailrisk_ui.cli.warm_up import warm_up


def app_script() -> Path:
    """A wheel carries the script inside the package; a checkout has it at the root."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "dashboard" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def _streamlit_files(name: str) -> list[Path]:
    return [x / ".streamlit" / name for x in (Path.home(), Path.cwd(), app_script().parent)]


def _streamlit_lists(section: str, key: str, variable: str) -> Iterator[list[str]]:
    """Each value given to a setting, weakest first. Streamlit must not load its own this early."""
    for file in _streamlit_files("config.toml"):
        with contextlib.suppress(OSError, ValueError, KeyError):
            value = tomllib.loads(file.read_text("utf-8"))[section][key]
            yield [value] if isinstance(value, str) else value
    if given := os.environ.get(variable):
        yield given.split()


def _secrets_files() -> Sequence[str | Path]:
    chosen = list(_streamlit_lists("secrets", "files", "STREAMLIT_SECRETS_FILES"))
    return chosen[-1] if chosen else _streamlit_files("secrets.toml")


def _public_names(given: Sequence[str]) -> list[str]:
    configured = _streamlit_lists("server", "allowedHosts", "STREAMLIT_SERVER_ALLOWED_HOSTS")
    others = [name for names in configured for name in names if name not in hosts.LOOPBACK]
    return [hosts.host_name(name) for name in (*given, *others)]


def _warnings(
    host: str, base_path: str, answers_to: Sequence[str], access: Access | None
) -> Iterator[str]:
    if access:
        if access.allowed is None:
            yield "[auth] has no `allowed` list: anyone whom the provider accepts gets in."
        if not access.administrators:
            yield "[auth] has no `administrators`: nobody can clear stored results from a page."
    elif not hosts.is_loopback(host):
        yield f"listening on {host} with no sign-in: anyone who can reach this machine can use it."
    elif base_path or not all(map(hosts.is_loopback, answers_to)):
        yield "set up for a proxy, with no sign-in: anyone who can reach the proxy can use it."
    if "*" in answers_to:
        yield "any Host header is accepted. Give this server's name with --allowed-host."


@contextlib.contextmanager
def _ending_cleanly() -> Iterator[None]:
    """Uvicorn shuts down on a signal and then raises it again, which would skip exit handlers."""
    stops = (signal.SIGINT, signal.SIGTERM)
    before = {stop: signal.signal(stop, lambda *_: sys.exit(0)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)


def run_server(
    study: Study,
    host: str,
    port: int,
    base_path: str,
    open_browser: bool,
    workers: int | None,
    scheduler: str | None,
    allowed_hosts: Sequence[str] = (),
    require_sign_in: bool = False,
    open_method: bool = False,
) -> None:
    from streamlit.web import cli

    from tailrisk_data import holdings_of, with_holdings_inside

    check_limits()
    warn(holdings_of(study).notices)  # pages get the table, and never see the file
    access = read_access(_secrets_files(), require_sign_in)
    names = _public_names(allowed_hosts)
    if access:
        os.environ[REQUIRE_SIGN_IN] = "1"  # also if the file goes before the first visit
        names.append(access.host)
    answers_to = hosts.allowed_hosts(host, base_path, names)
    for warning in _warnings(host, base_path, answers_to, access):
        print(f"Warning: {warning}", file=sys.stderr)
    os.environ["TAILRISK_SERVED_STUDY"] = to_toml(with_holdings_inside(study))
    os.environ["TAILRISK_OPEN_METHOD"] = "1" * open_method
    if workers:
        os.environ["TAILRISK_WORKERS"] = str(workers)
    if scheduler:
        os.environ["TAILRISK_SCHEDULER"] = scheduler
    if open_browser:
        threading.Timer(1.5, webbrowser.open, [f"http://localhost:{port}/{base_path}"]).start()
    sys.argv = [
        *("streamlit", "run", str(app_script())),
        *("--server.address", host, "--server.port", str(port), "--server.headless", "true"),
        *("--server.baseUrlPath", base_path),
        *(f"--server.allowedHosts={name}" for name in answers_to),
        *("--browser.serverAddress", "localhost" if host in hosts.EVERY_ADDRESS else host),
    ]
    threading.Thread(target=warm_up, daemon=True).start()
    with _ending_cleanly():
        cli.main()

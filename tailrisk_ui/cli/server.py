"""Start Streamlit on the dashboard, wherever it is installed."""

import contextlib
import os
import sys
import threading
import tomllib
import webbrowser
from pathlib import Path

from tailrisk_core.study import Study
from tailrisk_core.study_formats import to_toml
from tailrisk_ui.cli.warm_up import warm_up


def app_script() -> Path:
    """A wheel carries the script inside the package; a checkout has it at the root."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "dashboard" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def exposure_warning(host: str) -> str:
    if host in ("localhost", "::1") or host.startswith("127."):
        return ""
    # Streamlit's own settings must not be loaded before it starts, so its secrets are read here.
    for folder in (Path.home(), Path.cwd(), app_script().parent):
        with contextlib.suppress(OSError, ValueError):
            if "auth" in tomllib.loads((folder / ".streamlit" / "secrets.toml").read_text("utf-8")):
                return ""
    return f"listening on {host} with no sign-in: anyone who can reach this machine can use it."


def run_server(
    study: Study,
    host: str,
    port: int,
    base_path: str,
    open_browser: bool,
    workers: int | None,
    scheduler: str | None,
) -> None:
    from streamlit.web import cli

    if warning := exposure_warning(host):
        print(f"Warning: {warning}", file=sys.stderr)
    os.environ["TAILRISK_SERVED_STUDY"] = to_toml(study)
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
        # Without an address to print, Streamlit asks an outside service for one.
        *("--browser.serverAddress", "localhost" if host in ("0.0.0.0", "::") else host),
    ]
    threading.Thread(target=warm_up, daemon=True).start()
    cli.main()

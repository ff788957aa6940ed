"""Start Streamlit on the dashboard, wherever it is installed."""

import os
import sys
import threading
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


def run_server(
    study: Study,
    host: str,
    port: int,
    open_browser: bool,
    workers: int | None,
    scheduler: str | None,
) -> None:
    from streamlit.web import cli

    os.environ["TAILRISK_SERVED_STUDY"] = to_toml(study)
    if workers:
        os.environ["TAILRISK_WORKERS"] = str(workers)
    if scheduler:
        os.environ["TAILRISK_SCHEDULER"] = scheduler
    if open_browser:
        threading.Timer(1.5, webbrowser.open, [f"http://localhost:{port}"]).start()
    sys.argv = [
        *("streamlit", "run", str(app_script())),
        *("--server.address", host, "--server.port", str(port), "--server.headless", "true"),
        # Without an address to print, Streamlit asks an outside service for one.
        *("--browser.serverAddress", "localhost" if host in ("0.0.0.0", "::") else host),
    ]
    threading.Thread(target=warm_up, daemon=True).start()
    cli.main()

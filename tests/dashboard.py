"""Start the real dashboard on loopback, and drive it in Chromium. The benchmarks use it too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

CHROMIUM = os.environ.get("TAILRISK_CHROMIUM") or shutil.which("chromium")
QUIET = [f"--disable-{x}" for x in ("background-networking", "component-update", "sync", "quic")]
LONG = int(
    os.environ.get("TAILRISK_TEST_PATIENCE", 120_000)
)  # milliseconds; a cold server may have to compile

# When the page last spoke with its server, and whether it is owed an answer.
_WATCH = """(() => {
    const talk = window.talk = {last: 0, asked: false, uploads: 0};
    const note = asked => Object.assign(talk, {last: performance.now(), asked});
    new PerformanceObserver(() => note(talk.asked)).observe({type: "resource"});
    window.WebSocket = class extends WebSocket {
        constructor(...given) {
            super(...given);
            this.addEventListener("message", () => note(false));
        }
        send(message) { note(true); super.send(message); }
    };
    window.XMLHttpRequest = class extends XMLHttpRequest {
        send(body) {
            talk.uploads++;
            this.addEventListener("loadend", () => { talk.uploads--; note(true); });
            super.send(body);
        }
    };
})()"""
# Some messages get no answer, so that wait has an end. Frames do not pass while the page is busy.
_AT_REST = """() => new Promise(done => {
    let calm = performance.now(), frames = 0;
    (function look() {
        const now = performance.now();
        const idle = document.querySelector('[data-test-script-state="notRunning"]');
        if (!idle || talk.uploads || talk.last > calm) [calm, frames] = [now, 0];
        if (++frames > 5 && now - calm > (talk.asked ? 1000 : 120)) done(true);
        else requestAnimationFrame(look);
    })();
})"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(url, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(1200):
        assert process.poll() is None, "the server exited"
        try:
            direct.open(url, timeout=2).close()
        except OSError:
            time.sleep(0.05)
        else:
            return
    raise TimeoutError(url)


@contextmanager
def server(
    home, *arguments, port=None, base="", env=None, command=(sys.executable, "-m", "tailrisk_ui")
):
    """Yields the process, with its address as `url`."""
    port = port or free_port()
    home.mkdir(parents=True, exist_ok=True)
    with (home / "server.log").open("ab") as log:
        process = subprocess.Popen(
            [*command, "serve", "--port", str(port), *map(str, arguments)],
            env=os.environ | {"TAILRISK_HOME": str(home), "TAILRISK_OFFLINE": "1"} | (env or {}),
            cwd=home,
            stdout=log,
            stderr=log,
        )
    process.url = f"http://127.0.0.1:{port}{base}"
    try:
        wait_for(f"{process.url}/_stcore/health", process)
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


def new_page(browser, **options):
    expect.set_options(timeout=LONG)
    page = browser.new_context(
        **({"viewport": {"width": 1366, "height": 768}} | options)
    ).new_page()
    page.set_default_timeout(LONG)
    page.add_init_script(_WATCH)
    return page


def settle(page):
    """Wait until the server has answered, and its script has run to the end."""
    page.locator("h1").wait_for()
    page.wait_for_function(_AT_REST)


def go_to(page, name):
    page.locator(".st-key-menu").get_by_role("link", name=name).click()
    expect(page).to_have_title(f"{name} · Tailrisk")
    settle(page)


def open_tab(page, label):
    tab = page.get_by_role("tab", name=label, exact=True)
    tab.click()
    expect(tab).to_have_attribute("aria-selected", "true")
    settle(page)


def top_of_content(page, patience=LONG):
    """In pixels, of the open tab's first chart, or else its first table, once that is drawn."""
    panel = page.get_by_role("tabpanel") if page.get_by_role("tab").count() else page
    charts, tables = (panel.get_by_test_id(x) for x in ("stPlotlyChart", "stDataFrame"))
    charts.or_(tables).first.wait_for(timeout=patience)
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()
    return (charts if charts.count() else tables).first.evaluate(
        """x => x.getBoundingClientRect().top + x.closest('[data-testid="stMain"]').scrollTop"""
    )


def card(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def choose(page, label, option):
    page.get_by_role("combobox", name=label).first.click()
    page.get_by_role("option", name=option, exact=True).click()


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").first.set_input_files(file)

"""Ten visitors move sliders while two backtests run. It takes about five minutes.

A server runs one backtest at a time and queues the next, so the second that runs is a command.
Both run at the low priority of the server's workers. With --starved they get an equal share of the
machine instead, which leaves one core for the ten browsers.
"""

import os
import statistics
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.dashboard import STOPWATCH
from benchmarks.measure import command, empty_store, show, show_machine
from tailrisk_data.uploads import store_upload
from tests.dashboard import CHROMIUM, QUIET, chromium, free_port, new_page, server, settle, wait_for
from tests.markets import simulated_prices

VISITORS, ROUNDS, PAUSE_MS = 10, 50, 300
STARVED = "--starved" in sys.argv


@contextmanager
def chromium_in_our_session(home):
    """Playwright would start a session for it, and between sessions Linux ignores priorities."""
    port = free_port()
    flags = [*QUIET, "--headless", "--no-first-run", f"--user-data-dir={home / 'browser'}"]
    flags += [f"--remote-debugging-port={port}", *["--no-sandbox"] * (os.geteuid() == 0)]
    with subprocess.Popen([CHROMIUM, *flags], stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(f"http://127.0.0.1:{port}/json/version", process)
            with sync_playwright() as playwright:
                yield playwright.chromium.connect_over_cdp(f"http://127.0.0.1:{port}")
        finally:
            children = psutil.Process(process.pid).children(recursive=True)
            process.terminate()
            psutil.wait_procs(children, timeout=10)


def start_backtests(browser, url):
    page = new_page(browser)
    for vol in ("gjr", "garch"):
        page.goto(f"{url}/Backtest?test_start=2003-06-01&refit=1&draws=200000&vol={vol}")
        page.get_by_role("button", name="Run backtest").click()
        page.get_by_role("button", name="Cancel").wait_for()
    page.close()


@contextmanager
def backtest_command(home):
    long = ("--test-start", "2003-06-01", "--refit", 1, "--draws", 200_000, "--vol", "egarch")
    arguments = command("backtest", *long, "--workers", 1, "--out", home / "out")
    priority = [] if STARVED else ["nice", "-n", "10"]
    with subprocess.Popen(priority + arguments, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def visitor(browser, url, number):
    prices = simulated_prices(2400, 4, seed=number).add_prefix(f"OWN{number}_")
    page = new_page(browser)
    page.goto(f"{url}/Tails?uploads={store_upload('own.csv', prices.to_csv().encode())}")
    settle(page)
    page.get_by_role("slider", name="Lower tail").focus()
    return page


def response(page):
    page.wait_for_function("window.drawn !== null", polling=50)
    return page.evaluate("window.drawn - window.pressed") / 1000


if __name__ == "__main__":
    show_machine()
    with (
        empty_store() as home,
        server(home) as app,
        chromium() if STARVED else chromium_in_our_session(home) as browser,
        backtest_command(home) as second,
    ):
        pages = [visitor(browser, app.url, number) for number in range(VISITORS)]
        start_backtests(browser, app.url)
        process, times, memory = psutil.Process(app.pid), [], []
        used = sum(process.cpu_times()[:2])
        for turn in range(ROUNDS):
            for page in pages:
                if turn:
                    times.append(response(page))
                page.evaluate(STOPWATCH)
                page.keyboard.press("ArrowRight" if turn < 35 else "ArrowLeft")
                page.wait_for_timeout(PAUSE_MS)
            memory.append(process.memory_info().rss / 1e6)
        times += map(response, pages)
        used = sum(process.cpu_times()[:2]) - used
        show("The server's processor time a change", f"{used / len(times):.2f} s")
        texts = [page.content() for page in pages]
        leaks = sum(
            (f"OWN{i}_" in text) != (i == j)
            for i in range(VISITORS)
            for j, text in enumerate(texts)
        )
        faults = sum("stAlertContentError" in text for text in texts)
        show("The command is still running", second.poll() is None)
        show(
            "Workers still busy",
            sum("popen_loky" in " ".join(x.cmdline()) for x in process.children()),
        )
        show(
            "Errors shown, tracebacks logged, leaks",
            (faults, (home / "server.log").read_text().count("Traceback"), leaks),
        )
    show(
        f"Median and 95th percentile of {len(times)}",
        f"{statistics.median(times):.2f} s, {np.quantile(times, 0.95):.2f} s",
    )
    show("Server memory after each 50 changes (MB)", [round(x) for x in memory[4::5]])

"""This checkout beside another, in turns: `python -m benchmarks.release OTHER_CHECKOUT`."""

import os
import statistics
import sys
import time
from pathlib import Path

import psutil

from benchmarks.dashboard import first_overview
from benchmarks.measure import FORTY, THESIS, empty_store, show, show_machine, timed_command
from tests.dashboard import chromium, new_page, server
from tests.markets import ROOT


def thesis_backtest(vol):
    with empty_store() as home:
        return timed_command("backtest", *THESIS, "--vol", vol, "--out", home / "out")


def forty_backtest():
    with empty_store() as home:
        return timed_command("backtest", *FORTY, "--out", home / "out")


def forty_overview(browser):
    with empty_store() as home:
        return first_overview(browser, home, FORTY, idle=True)


def cold_start(browser):
    with empty_store() as home:
        page, began = new_page(browser), time.perf_counter()
        with server(home, env={"NUMBA_CACHE_DIR": str(home / "kernels")}) as app:
            page.goto(f"{app.url}/?preset=sample")
            page.locator(".js-plotly-plot .main-svg").first.wait_for()
            took = time.perf_counter() - began
            for compiler in psutil.Process(app.pid).children():
                compiler.kill()
        page.context.close()
    return took


def compare(label, measure, runs):
    times = {ROOT: [], Path(sys.argv[1]).resolve(): []}
    for _ in range(runs):
        for checkout, found in times.items():
            os.chdir(checkout)
            os.environ["PYTHONPATH"] = str(checkout)
            found.append(measure())
    ours, theirs = map(statistics.median, times.values())
    show(label, f"{ours:.2f} s against {theirs:.2f} s: {ours / theirs:.2f}")


if __name__ == "__main__":
    show_machine()
    for name in ("gjr", "egarch"):
        compare(f"{name}: first backtest, which may compile", lambda x=name: thesis_backtest(x), 1)
        compare(f"{name}: thesis backtest, median of 7", lambda x=name: thesis_backtest(x), 7)
    compare("40 real assets: first backtest, which may compile", forty_backtest, 1)
    compare("40 real assets: backtest, median of 3", forty_backtest, 3)
    with chromium() as started:
        compare("40 real assets: first Overview, median of 3", lambda: forty_overview(started), 3)
        compare(
            "Start to first chart, nothing compiled, median of 3", lambda: cold_start(started), 3
        )

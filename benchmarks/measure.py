"""What the benchmarks share. Run each alone, from the root: `python -m benchmarks.NAME`."""

import contextlib
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.markets import SHARED

PRICES = SHARED / "data" / "prices"
THESIS = ("--preset", "east-asia", "--data", PRICES)
FORTY_ASSETS = (
    "AAPL,AIG,ALL,AXP,BAC,BK,C,CAC40,CAT,COF,DAX,DJIA,FTSE100,GOLD,GS,HSI,IBM,JNJ,JPM,KO,KOSPI,LQD,"
    "MET,MS,MSFT,NASDAQ,NIKKEI225,PFE,PG,PNC,RUSSELL2000,SCHW,SP500,STT,TLT,USB,WFC,WMT,XLE,XOM"
)
FORTY = (
    *("--method", "recommended", "--data", PRICES.parent / "ohlc", "--assets", FORTY_ASSETS),
    *("--start", "2010-01-01", "--end", "2024-03-08"),
)

# An installed package has its bytecode, so the commands timed here may keep theirs.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def show(label, value):
    print(f"{label:<62} {value}", flush=True)


def show_machine():
    show(
        "Machine", f"{platform.machine()}, {os.cpu_count()} cores, Python {sys.version.split()[0]}"
    )


@contextmanager
def empty_store():
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(TAILRISK_HOME=folder, TAILRISK_OFFLINE="1")
        yield Path(folder)


def seconds(function, *arguments, **options):
    began = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - began


def summary(times):
    return f"{statistics.median(times):.2f} s (slowest of {len(times)}: {max(times):.2f} s)"


def command(*arguments):
    return [sys.executable, "-m", "tailrisk_ui", *map(str, arguments)]


def timed_command(*arguments):
    return seconds(subprocess.run, command(*arguments), check=True, capture_output=True)


def watched_command(*arguments):
    """Seconds, and the peak megabytes of all its processes together and of its largest worker."""
    began, total, worker = time.perf_counter(), 0, 0
    process = psutil.Popen(
        command(*arguments), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            children = [child.memory_info().rss for child in process.children(recursive=True)]
            total = max(total, process.memory_info().rss + sum(children))
            worker = max([worker, *children])
        time.sleep(0.05)
    assert process.returncode == 0
    return time.perf_counter() - began, total / 1e6, worker / 1e6

"""Run a two-worker backtest as a new user would: another folder, an empty home and a bare PATH.

Usage: python check_wheel.py PATH/TO/tailrisk
"""

import contextlib
import csv
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

BACKTEST = ("backtest", "--workers", "2", "--test-start", "2018-06-01", "--out", "results")


def fault(command: Path, folder: Path, seconds: float = 300, grace: float = 10) -> str:
    """What went wrong, if anything. The time allows for compiling every kernel."""
    environment = {"PATH": str(command.parent), "HOME": str(folder), "TAILRISK_OFFLINE": "1"}
    with subprocess.Popen(
        [command, *BACKTEST],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        problem = f"The backtest did not end within {seconds} s."
        try:
            process.wait(seconds)
            problem = "The backtest left workers running."
            process.communicate(timeout=grace)  # they inherit the pipe, and hold it open
        except subprocess.TimeoutExpired:
            return problem
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode:
        return f"The backtest ended with status {process.returncode}."
    with (folder / "results" / "forecasts.csv").open(encoding="utf-8") as file:
        forecasts = [float(row["var"]) for row in csv.DictReader(file)]
    return "" if forecasts and all(x > 0 for x in forecasts) else "The forecasts are not usable."


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(fault(Path(sys.argv[1]).absolute(), Path(scratch)) or None)

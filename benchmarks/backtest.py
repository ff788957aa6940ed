"""The thesis's backtest against the plain loop. It takes about ten minutes; --quick samples it."""

import statistics
import sys

import numpy as np

from benchmarks import baseline
from benchmarks.measure import (
    PRICES,
    THESIS,
    empty_store,
    seconds,
    show,
    show_machine,
    summary,
    timed_command,
)
from tailrisk_core import Study, backtest
from tailrisk_core.returns.alignment import study_returns

STUDY = Study(preset="east-asia", data=PRICES)


def against_baseline(vol, step):
    returns = study_returns(STUDY).values
    days = np.arange(len(returns) - 484, len(returns), step)
    ours, their_var = [], []
    baseline.seconds.clear()
    for part in np.array_split(days, 5):  # in turns, so that a slow spell falls on both
        their_var += [baseline.forecast(returns[t - 250 : t], vol, 5000, t)[0] for t in part]
        with empty_store() as home:
            ours.append(timed_command("backtest", *THESIS, "--vol", vol, "--out", home / "out"))
            our_var = backtest(STUDY.replace(vol=vol)).tracks["study"].var[:-1:step, 0]
    theirs = baseline.seconds.total() * 484 / len(days)
    shares = ", ".join(
        f"{k} {v / baseline.seconds.total():.0%}" for k, v in baseline.seconds.items()
    )
    show(f"{vol}: baseline on {len(days)} days, scaled to 484", f"{theirs:.0f} s ({shares})")
    show(f"{vol}: whole command", summary(ours))
    show(f"{vol}: ratio", f"{theirs / statistics.median(ours):.0f}")
    ratios = our_var / their_var
    spread = f"mean {ratios.mean(axis=0).round(3)}, deviation {ratios.std(axis=0).round(3)}"
    show(f"{vol}: our VaR over the baseline's, at 95% and 99%", spread)


def repeated():
    with empty_store() as home:
        run = ("backtest", *THESIS, "--out", home / "out", "--end")
        timed_command(*run, "2024-12-23")
        show(
            "The same again, whole command",
            summary([timed_command(*run, "2024-12-23") for _ in range(3)]),
        )
        work = [seconds(lambda: backtest(STUDY.replace(end="2024-12-23")).tests) for _ in range(3)]
        show("The same again, without start-up", summary(work))
        longer = [timed_command(*run, f"2024-12-{day}") for day in (24, 26, 27)]
        show("Extended by one day, whole command", summary(longer))


if __name__ == "__main__":
    show_machine()
    with empty_store() as store:  # compile
        for name in ("gjr", "egarch"):
            timed_command("backtest", *THESIS, "--vol", name, "--refit", 100, "--out", store)
    repeated()
    for name in ("garch", "gjr", "egarch"):
        against_baseline(name, step=20 if "--quick" in sys.argv else 1)

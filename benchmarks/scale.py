"""Many assets, many days, and cancelling. Name some of forty, many, days, cancel and loss.

Without `loss`, which is no matter of time and takes some minutes, all are run.
"""

import sys
import time

import numpy as np

from benchmarks import baseline
from benchmarks.measure import (
    FORTY,
    FORTY_ASSETS,
    PRICES,
    empty_store,
    seconds,
    show,
    show_machine,
    watched_command,
)
from benchmarks.recommended import EARLIER
from tailrisk_core import Study, backtest
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.evaluation.league import diebold_mariano, fz0_loss, quantile_loss
from tailrisk_core.returns.alignment import study_returns
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job_queue import JobQueue
from tests.backtesting.runs import until
from tests.markets import simulated_prices


def run(label, *flags, prices=None):
    with empty_store() as home:
        if prices is not None:
            prices.to_csv(home / "prices.csv")
            flags = (*flags, "--data", home / "prices.csv")
        took, total, worker = watched_command("backtest", *flags, "--out", home / "out")
        written = sum(x.stat().st_size for x in home.glob("*/*")) / 1e6
    memory = f"{total:.0f} MB in all, {worker:.0f} MB in a worker"
    show(label, f"{took:.1f} s, {memory}, {written:.0f} MB written")
    return took


def plain_loop(first):
    """The thesis's 484 days, from every twentieth."""
    returns = study_returns(Study(preset="east-asia", data=PRICES)).values
    days = np.arange(len(returns) - 484 + first, len(returns), 20)
    took = seconds(lambda: [baseline.forecast(returns[t - 250 : t], "gjr", 5000, t) for t in days])
    return took * 484 / len(days)


def forty():
    before, took = plain_loop(0), run("40 real assets", *FORTY)
    loop = (before + plain_loop(10)) / 2
    show("Over the plain thesis loop", f"{took / loop:.2f} (of {loop:.0f} s)")


def many():
    run("200 simulated assets", "--method", "recommended", prices=simulated_prices(2000, 200))


def days():
    def of(count):
        prices = simulated_prices(251 + count, 4)
        flags = ("--test-start", prices.index[-count].date(), "--window", 250, "--refit", 1)
        return run(f"4 assets, {count:,} days", *flags, "--draws", 5000, prices=prices)

    short, long = of(500), of(5000)
    show("Ten times the days, over the time", f"{long / short:.1f}")


def cancel():
    study = Study(refit=1, window=1000)
    plan = plan_backtest(study, study_returns(study, simulated_prices(1500, 20)))
    with empty_store():
        job = JobQueue(Crew(background=True)).submit(plan.job())
        time.sleep(3)
        job.cancel()
        took = seconds(until, lambda: job.state == "cancelled")
    show("Cancel to ended workers, 20 assets", f"{took:.2f} s")


def loss():
    """The forty from 2015 by a fitted vine, against two other vines and the moving copula."""
    study = Study(
        method="recommended", data=PRICES.parent / "ohlc", assets=FORTY_ASSETS, start="2010-01-01",
        end="2024-03-08", test_start="2015-01-01", refit=40, draws=4000, levels=(0.95, 0.975, 0.99),
        compare=(),
    )  # fmt: skip
    with empty_store():
        result = backtest(study.replace(**EARLIER, compare="chosen_edges=780,truncation=1"))
        tracks = result.tracks | {"recommended": backtest(study).tracks["study"]}
    rows = result.days(0)
    returns = result.realised[rows, 0]
    for i, level in enumerate(study.levels):
        found = {}
        for name, track in tracks.items():
            var, es = track.var[rows, 0, i], track.es[rows, 0, i]
            found[name] = (
                quantile_loss(returns, var, 1 - level),
                fz0_loss(returns, var, es, 1 - level),
            )
            pairs = zip(found[name], found["study"], strict=True)
            t = [diebold_mariano(theirs, ours).statistic for theirs, ours in pairs]
            gain = 100 * (found[name][0].mean() / found["study"][0].mean() - 1)
            show(
                f"{name} at {level:.1%}, {len(rows):,} days",
                f"breached {(returns < -var).mean():.2%}, quantile loss {gain:+.2f}% "
                f"(t {t[0]:.1f}), FZ0 t {t[1]:.1f}",
            )


if __name__ == "__main__":
    show_machine()
    run("Warm-up", "--method", "recommended", "--refit", 100, "--chosen-edges", 1)
    for name in sys.argv[1:] or ("forty", "many", "days", "cancel"):
        {x.__name__: x for x in (forty, many, days, cancel, loss)}[name]()

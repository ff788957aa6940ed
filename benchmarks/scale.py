"""Many assets, many days, and cancelling."""

import time

from benchmarks.measure import empty_store, seconds, show, show_machine, watched_command
from tailrisk_core import Study
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.data.alignment import study_returns
from tailrisk_core.jobs.crew import Crew
from tailrisk_core.jobs.job_queue import JobQueue
from tests.backtesting.runs import until
from tests.markets import simulated_prices


def run(label, assets, days, window, *flags):
    with empty_store() as home:
        prices = simulated_prices(window + days + 1, assets)
        prices.to_csv(home / "prices.csv")
        study = ("--data", home / "prices.csv", "--test-start", prices.index[-days].date())
        took, total, worker = watched_command(
            "backtest", *study, "--window", window, *flags, "--out", home / "out"
        )
    show(label, f"{took:.1f} s, {total:.0f} MB in all, {worker:.0f} MB in a worker")
    return took


def time_to_cancel():
    study = Study(refit=1, window=1000)
    plan = plan_backtest(study, study_returns(study, simulated_prices(1500, 20)))
    with empty_store():
        job = JobQueue(Crew(background=True)).submit(plan.job())
        time.sleep(3)
        job.cancel()
        took = seconds(until, lambda: job.state == "cancelled")
    show("Cancel to ended workers, 20 assets", f"{took:.2f} s")


if __name__ == "__main__":
    show_machine()
    run("Warm-up", 2, 20, 250)
    run("20 assets, window 1,000, 250 days", 20, 250, 1000, "--refit", 25, "--draws", 10_000)
    daily = ("--refit", 1, "--draws", 5000)
    short, long = (run(f"4 assets, {days:,} days", 4, days, 250, *daily) for days in (500, 5000))
    show("Ten times the days, over the time", f"{long / short:.1f}")
    time_to_cancel()

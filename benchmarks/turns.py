"""A short run on a server, alone and beside long ones; and estimated times against real ones."""

import time

from benchmarks.measure import empty_store, show, show_machine
from tailrisk_core import Study
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.returns.alignment import study_returns
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job_queue import JobQueue
from tests.markets import simulated_prices

HEAVIEST = (50, {"draws": 200_000, "refit": 1})
LONG = (4, {"draws": 50_000, "refit": 1, "test_start": "2014-01-01"})
ESTIMATED = (
    (3, {}),
    (12, {}),
    (4, {"families": "all", "refit": 20}),
    (4, {"dynamic": True, "refit": 20}),
    (4, {"select": "bic", "refit": 20}),
    (4, {"compare": "all"}),
)


def job_of(assets, settings):
    study = Study(**settings)
    prices = simulated_prices(4000 if study.test_start else 1500, assets)
    return plan_backtest(study, study_returns(study, prices)).job()


def seconds_of(case, beside=()):
    with empty_store():
        queue, job = JobQueue(Crew(background=True)), job_of(*case)
        others = [queue.submit(job_of(n, x | {"seed": i})) for i, (n, x) in enumerate(beside)]
        time.sleep(5 * bool(others))
        estimate, began = queue.seconds_alone(job), time.perf_counter()
        queue.submit(job)
        while job.is_live:
            time.sleep(0.01)
        took = time.perf_counter() - began
        assert job.state == "done"
        assert all(other.is_live for other in others)
        for other in others:
            other.cancel()
        time.sleep(1)
    return took, estimate


if __name__ == "__main__":
    show_machine()
    short = ESTIMATED[0]
    seconds_of(short)  # compile
    alone = seconds_of(short)[0]
    show("The short run alone", f"{alone:.1f} s")
    for name, others in (("the heaviest run", [HEAVIEST]), ("four long runs", [LONG] * 4)):
        show(f"Beside {name}, over its time alone", f"{seconds_of(short, others)[0] / alone:.2f}")
    for case in ESTIMATED:
        took, estimate = seconds_of(case)
        show(f"Estimate over real time, {case}", f"{estimate / took:.2f} (of {took:.1f} s)")

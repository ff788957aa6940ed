"""One backtest of many blocks, and the result that it must give however it is run."""

import time
from functools import cache

import numpy as np

from tailrisk_core import Study
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.returns.alignment import study_returns
from tests.markets import simulated_prices

PRICES = simulated_prices(455, 3, seed=4)
STUDY = Study(window=250, refit=1, draws=2000, test_start=PRICES.index[251].date())


def new_plan(prices=PRICES):
    return plan_backtest(STUDY, study_returns(STUDY, prices))


@cache
def _usual_result():
    plan = new_plan()
    job = plan.job()
    for task in plan.tasks:  # no store, no thread and no worker
        job.results |= task.function(*task.arguments, dict(task.parts))
    return plan.result(job)


def assert_usual_result(result):
    for model, track in _usual_result().tracks.items():
        for name, values in vars(track).items():
            np.testing.assert_array_equal(getattr(result.tracks[model], name), values)


def until(condition, patience=120):
    """The patience only keeps a broken test from hanging."""
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)

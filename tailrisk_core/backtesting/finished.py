"""Those of a study's long runs that are complete, for reports and bundles."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.data.alignment import study_returns
from tailrisk_core.errors import TailriskError
from tailrisk_core.jobs.job import Job
from tailrisk_core.study import Study


class Finished(NamedTuple):
    backtest: Backtest | None
    comparison: Job | None  # of portfolios


def _from_store(job: Job) -> Job:
    job.load()
    return job


def finished_runs(study: Study, recall: Callable[[Job], Job | None] = _from_store) -> Finished:
    """Nothing is computed. A server's `recall` also knows results that the store has lost."""

    def done(wanted: Job) -> Job | None:
        job = recall(wanted)
        return job if job and job.state == "done" else None

    returns, backtest, comparison = study_returns(study), None, None
    with suppress(TailriskError):  # the study allows no such run
        plan = plan_backtest(study, returns)
        backtest = plan.result(job) if (job := done(plan.job())) else None
    with suppress(TailriskError):
        comparison = done(AllocationRace(study, returns).job())
    return Finished(backtest, comparison)

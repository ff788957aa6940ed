"""Those of a study's long runs that are complete, for reports and bundles."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from tailrisk_core.analysis.shock import Shock
from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_core.backtesting.crash_job import CrashTest
from tailrisk_core.backtesting.plan import Plan, plan_backtest
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.evaluation.crashes import CrashRecord
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.needs import needs_evidence
from tailrisk_core.study import Study
from tailrisk_engine import TailriskError
from tailrisk_engine.jobs import Job

Recall = Callable[[Job], Job | None]


class Finished(NamedTuple):
    backtest: Backtest | None  # of the study, and of those rivals that are finished
    comparison: Job | None  # of portfolios


def _from_store(job: Job) -> Job:
    job.load()
    return job


def _done(wanted: Job, recall: Recall) -> Job | None:
    job = recall(wanted)
    return job if job and job.state == "done" else None


def _before_evidence(study: Study) -> Study | None:
    """Without the rivals that alone bring in highs, lows and signals, if there are such.

    Those data enter every key, though they change no other model's results.
    """

    def with_rivals(*rivals: str) -> Study:
        return study.model_copy(update={"compare": rivals})

    if not needs_evidence(study) or needs_evidence(with_rivals()):
        return None
    return with_rivals(*(x for x in study.compare if not needs_evidence(with_rivals(x))))


def _whole_models(plan: Plan, recall: Recall) -> Backtest | None:
    wanted = plan.job()
    if job := _done(wanted, recall):
        return plan.result(job)
    models = ("study", *plan.study.compare)
    whole = [models[i] for i in wanted.load_whole_parts()]
    if "study" not in whole:
        return None
    narrowed = plan.with_rivals(whole[1:])
    job = narrowed.job()
    job.results = wanted.results
    return narrowed.result(job)


def finished_backtest(plan: Plan, recall: Recall = _from_store) -> Backtest | None:
    """Without the rivals that lack a day. None if the study's own model does."""
    found = _whole_models(plan, recall)
    if not found and (earlier := _before_evidence(plan.study)):
        return _whole_models(plan_backtest(earlier, replace(plan.returns, evidence=None)), recall)
    return found


def unfinished_rivals(study: Study, backtest: Backtest) -> list[str]:
    return [model for model in study.compare if model not in backtest.tracks]


def finished_runs(study: Study, recall: Recall = _from_store) -> Finished:
    """Nothing is computed. A server's `recall` also knows results that the store has lost."""
    returns, backtest, comparison = study_returns(study), None, None
    with suppress(TailriskError):  # the study allows no such run
        backtest = finished_backtest(plan_backtest(study, returns), recall)
    with suppress(TailriskError):
        comparison = _done(AllocationRace(study, returns).job(), recall)
        if not comparison and (earlier := _before_evidence(study)):
            race = AllocationRace(earlier, replace(returns, evidence=None))
            comparison = _done(race.job(), recall)
    return Finished(backtest, comparison)


def finished_crashes(shock: Shock, recall: Recall = _from_store) -> CrashRecord | None:
    """It belongs to a shock, which a study need not have, and a bundle does not hold it."""
    with suppress(TailriskError):  # the shock allows no such run
        test = CrashTest(shock)
        if job := _done(test.job(), recall):
            return test.result(job)
    return None

"""Turn a study into the tasks of a backtest, and their results into a `Backtest`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailrisk_core.backtesting.block import Request, run_block
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.backtesting.schedule import Schedule, day_after, schedule_for
from tailrisk_core.data.alignment import study_returns
from tailrisk_core.data.returns import Returns
from tailrisk_core.errors import TailriskError
from tailrisk_core.evaluation.record import Track
from tailrisk_core.jobs.crew import Crew
from tailrisk_core.jobs.job import Job, Progress, Task
from tailrisk_core.jobs.keys import NUMERICS_VERSION, content_key
from tailrisk_core.risk.models import model_named
from tailrisk_core.risk.work import advice, day_work
from tailrisk_core.study import Study

MAX_RESULTS = 10_000_000


@dataclass(frozen=True, eq=False)
class Plan:
    study: Study
    returns: Returns
    schedule: Schedule
    tasks: list[Task]
    keys: list[dict[str, str]]  # for each block, the key of each model's results

    def job(self) -> Job:
        study, names = self.study, self.returns.names
        smaller = advice(
            study,
            lambda x: day_work(x, names, self.schedule.window, ("study", *x.compare)),
            "a later test start or fewer markets",
        )
        return Job(self.tasks, f"Backtest of {len(names)} markets", f"{study.period}s", smaller)

    def run(self, crew: Crew, progress: Progress | None = None) -> Backtest:
        job = self.job()
        job.run(crew, progress)
        result = self.result(job)
        assert result is not None
        return result

    def result(self, job: Job) -> Backtest | None:
        """The blocks finished so far, or None before the first."""
        results = dict(job.results)
        blocks = [
            (keys, days)
            for keys, days in zip(self.keys, self.schedule.blocks(), strict=True)
            if all(key in results for key in keys.values())
        ]
        if not blocks:
            return None
        tracks = {}
        for model in self.keys[0]:
            entries = [results[keys[model]] for keys, _ in blocks]
            tracks[model] = Track(
                **{name: np.concatenate([entry[name] for entry in entries]) for name in entries[0]}
            )
        rows = [row for _, days in blocks for _, row in days]
        names = self.returns.names
        values = np.vstack((self.returns.values, np.full(len(names), np.nan)))[rows]
        portfolio = (values * self.study.weights_for(names)).sum(axis=1)
        return Backtest(
            self.study.replace(data_digest=self.returns.digest[:16]),
            names,
            self.schedule.window,
            np.append(self.returns.dates, day_after(self.returns))[rows],
            np.column_stack((portfolio, values)),
            tracks,
            (*self.returns.warnings, *job.warnings),
        )


def _check_size(study: Study, returns: Returns, schedule: Schedule) -> None:
    days, assets, models = (
        schedule.last - schedule.first,
        len(returns.names),
        1 + len(study.compare),
    )
    if (values := days * assets**2 * len(study.levels) * models) > MAX_RESULTS:
        raise TailriskError(
            f"This backtest would hold {values:,} CoVaR forecasts, and the limit is "
            f"{MAX_RESULTS:,}. Use fewer days, markets, levels or rivals."
        )


def plan_backtest(study: Study, returns: Returns) -> Plan:
    schedule = schedule_for(study, returns)
    models = {name: model_named(name, study, returns.names) for name in ("study", *study.compare)}
    _check_size(study, returns, schedule)
    request = Request(
        study.weights_for(returns.names),
        study.levels,
        study.distress_levels,
        schedule.window,
        study.draws,
        study.seed,
    )
    tasks, all_keys = [], []
    work = day_work(study, returns.names, schedule.window, tuple(models))
    for rows, days in schedule.cut(returns):
        keys = {
            name: content_key(NUMERICS_VERSION, study.bundle, rows.digest, days, request, model)
            for name, model in models.items()
        }
        parts = {keys[name]: model for name, model in models.items()}
        tasks.append(Task(run_block, (rows, days, request), parts, len(days), len(days) * work))
        all_keys.append(keys)
    return Plan(study, returns, schedule, tasks, all_keys)


def backtest(
    study: Study,
    prices: pd.DataFrame | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Forecast each test day from earlier rows only. Stored blocks are not computed again.

    `scheduler` is the address of a Dask scheduler. `progress` is given the days done, the days in
    all, and the seconds left if known.
    """
    plan = plan_backtest(study, study_returns(study, prices))
    return plan.run(Crew(workers, scheduler), progress)

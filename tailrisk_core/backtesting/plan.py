"""Turn a study into the tasks of a backtest, and their results into a `Backtest`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailrisk_core.backtesting.block import Request, run_block
from tailrisk_core.backtesting.caveats import caveats
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.evaluation.record import Track
from tailrisk_core.planning.schedule import Schedule, schedule_for
from tailrisk_core.planning.work import advice, day_work
from tailrisk_core.portfolio.book import Book
from tailrisk_core.portfolio.positions import book_of
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.saving import as_used
from tailrisk_core.risk.chosen_pairs import Pairs, chosen_pairs
from tailrisk_core.rivals.by_name import model_named
from tailrisk_core.study import Study
from tailrisk_data import day_after, some
from tailrisk_engine import TailriskError, gravest_first
from tailrisk_engine.jobs import (
    NUMERICS_VERSION,
    Crew,
    Job,
    Progress,
    Task,
    cache,
    content_key,
    written_once,
)

MAX_RESULTS = 25_000_000  # 300 MB with their PITs, which a bundle can still hold


@dataclass(frozen=True, eq=False)
class Plan:
    study: Study
    returns: Returns
    schedule: Schedule
    tasks: list[Task]
    book: Book
    pairs: Pairs | None

    def job(self) -> Job:
        study, names = self.study, self.returns.names
        smaller = advice(
            study,
            lambda x: day_work(x, names, self.schedule.window, ("study", *x.compare)),
            "a later test start or fewer markets",
        )
        title, unit = f"Backtest of {len(names)} markets", f"{self.returns.period}s"
        return Job(self.tasks, title, unit, smaller, some(list(names), 4))

    def with_rivals(self, rivals: Sequence[str]) -> "Plan":
        """Of some of its rivals. Each model's results have their own keys, which stay the same."""
        kept = [0, *(1 + self.study.compare.index(x) for x in rivals)]
        tasks = [replace(task, parts=[task.parts[i] for i in kept]) for task in self.tasks]
        study = self.study.model_copy(update={"compare": tuple(rivals)})
        return replace(self, study=study, tasks=tasks)

    def rerun_job(self) -> Job:
        """It also computes the blocks that an earlier Tailrisk stored with less in them."""
        job = self.job()
        entries = ((key, cache.load(key)) for task in self.tasks for key in task.keys)
        job.redo = {key for key, entry in entries if not entry or Track.of(entry).outdated.any()}
        return job

    def run(self, crew: Crew, progress: Progress | None = None, rerun: bool = False) -> Backtest:
        job = self.rerun_job() if rerun else self.job()
        job.run(crew, progress)
        result = self.result(job)
        assert result is not None
        return result

    def result(self, job: Job) -> Backtest | None:
        """The blocks finished so far, or None before the first."""
        finished = job.finished()
        if not finished:
            return None
        blocks, names = self.schedule.blocks(), self.returns.names
        rows = [row for i in finished for _, row in blocks[i]]
        entries = zip(("study", *self.study.compare), job.joined(finished), strict=True)
        values = np.vstack((self.returns.values, np.full(len(names), np.nan)))[rows]
        result = Backtest(
            as_used(self.study, self.returns),
            names,
            self.schedule.window,
            np.append(self.returns.dates, day_after(self.returns.dates, self.returns.period))[rows],
            self.book.with_markets(values.T).T,
            {model: Track.of(entry) for model, entry in entries},
            (*self.returns.notices, *self.schedule.notices, *job.notices),
            self.returns.period,
            self.book.value,
            self.book.money(values.T),
            self.pairs,
        )
        return replace(result, notices=gravest_first([*result.notices, *caveats(result)]))


def _check_size(study: Study, assets: int, schedule: Schedule, pairs: Pairs | None) -> None:
    each = (len(pairs) if pairs else assets**2) + 4 * assets  # CoVaR, and a market's own measures
    days, models = schedule.last - schedule.first, 1 + len(study.compare)
    if (values := days * each * len(study.levels) * models) > MAX_RESULTS:
        fewer_pairs = "Set covar-pairs to portfolio, or use" if each > 8 * assets else "Use"
        raise TailriskError(
            f"This backtest would hold {values:,} forecasts, and the limit is {MAX_RESULTS:,}. "
            f"{fewer_pairs} fewer days, markets, levels or rivals."
        )


def plan_backtest(study: Study, returns: Returns) -> Plan:
    schedule = schedule_for(study, returns)
    book, levels = book_of(study, returns), (study.levels, study.distress_levels)
    models = {x: model_named(x, study, returns.names, book) for x in ("study", *study.compare)}
    pairs = chosen_pairs(study.covar_pairs, returns.names)
    _check_size(study, len(returns.names), schedule, pairs)
    request = Request(book, *levels, schedule.window, study.draws, study.seed, pairs)
    work, tasks = day_work(study, returns.names, schedule.window, tuple(models)), []
    asked, *written = map(written_once, (request, *models.values()))
    for rows, days in schedule.cut(returns):
        about = (NUMERICS_VERSION, study.bundle, rows.digest, days, asked)
        keys = [content_key(*about, model) for model in written]
        parts = list(zip(keys, models.values(), strict=True))
        tasks.append(Task(run_block, (rows, days, request), parts, len(days), len(days) * work))
    return Plan(study, returns, schedule, tasks, book, pairs)


def backtest(
    study: Study,
    prices: pd.DataFrame | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    rerun: bool = False,
) -> Backtest:
    """Forecast each test day from earlier rows only. Stored blocks are not computed again.

    `scheduler` is the address of a Dask scheduler. `progress` is given the days done, the days in
    all, and the seconds left if known. `rerun` brings an earlier Tailrisk's blocks up to date.
    """
    plan = plan_backtest(study, study_returns(study, prices))
    return plan.run(Crew(workers, scheduler), progress, rerun)

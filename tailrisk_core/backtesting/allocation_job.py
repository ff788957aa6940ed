"""Park and Lee's study: hold each of two models' best portfolios, and compare what they earn."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tailrisk_core.planning.schedule import schedule_for
from tailrisk_core.planning.work import day_work
from tailrisk_core.portfolio.allocation import Allocation
from tailrisk_core.portfolio.book import Book
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import Model
from tailrisk_core.rivals.by_name import model_named
from tailrisk_core.study import Study
from tailrisk_data import some
from tailrisk_engine import Kind, Notice, TailriskError, as_warnings
from tailrisk_engine.jobs import NUMERICS_VERSION, Crew, Entry, Job, Progress, Task, content_key
from tailrisk_engine.numerics import Array, block_samples

if TYPE_CHECKING:  # workers load this module, and need no pandas
    import pandas as pd


def _hold(
    rows: Returns,
    days: list[tuple[int, int]],
    rule: tuple[Allocation, int, int, int],
    book: Book,
    models: dict[str, Model],
) -> dict[str, Entry]:
    allocation, size, draws, seed = rule
    found = {}
    for key, model in models.items():
        chosen, flags = {}, {}
        for refit in {refit for refit, _ in days}:
            window = rows[refit - size : refit]
            forecast = model.fit(window, draws, seed)(window)
            chosen[refit] = allocation.best_weights(forecast.scenarios, book)
            flags[refit] = "; ".join(forecast.warnings)
        found[key] = {
            "weights": np.array([chosen[refit] for refit, _ in days]),
            "flag": np.array([flags[refit] for refit, _ in days]),
        }
    return found


class Race(NamedTuple):
    dates: Array
    returns: dict[str, Array]  # each model's realised portfolio returns
    difference: float  # the study's mean less the rival's, in percent a day
    p_value: float
    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return as_warnings(self.notices)


@dataclass(frozen=True)
class AllocationRace:
    study: Study
    returns: Returns

    @cached_property
    def book(self) -> Book:
        from tailrisk_core.portfolio.positions import book_of

        return book_of(self.study, self.returns).in_assets

    @cached_property
    def _tasks(self) -> list[Task]:
        study, names = self.study, self.returns.names
        if len(self.returns.assets) < 2 or study.versus == "garch-evt":
            raise TailriskError(
                "Comparing portfolios needs two markets, and a model of their dependence."
            )
        schedule, allocation = schedule_for(study, self.returns), Allocation.of(study)
        allocation.check(len(self.returns.assets))
        rule = (allocation, schedule.window, study.draws, study.seed)
        models = [model_named(name, study, names, self.book) for name in ("study", study.versus)]
        work = day_work(study, names, schedule.window, ("study", study.versus))
        tasks = []
        terms = [self.book] if self.book.markets or self.book.exact else []
        for rows, days in schedule.cut(self.returns):
            about = ("hold", NUMERICS_VERSION, study.bundle, rows.digest, days, rule)
            keys = [content_key(*about, i, model, *terms) for i, model in enumerate(models)]
            parts = list(zip(keys, models, strict=True))
            tasks.append(
                Task(_hold, (rows, days, rule, self.book), parts, len(days), len(days) * work)
            )
        return tasks

    def job(self) -> Job:
        return Job(
            self._tasks,
            f"Portfolios of {len(self.returns.names)} markets",
            f"{self.returns.period}s",
            "Use rarer refits, fewer draws, a later test start or fewer markets.",
            some(list(self.returns.names), 4),
        )

    def result(self, job: Job) -> Race:
        tested = self.returns[schedule_for(self.study, self.returns).first :]
        earned, flagged = {}, np.zeros(len(tested), dtype=bool)
        for name, entry in zip(("study", self.study.versus), job.joined(), strict=True):
            days = zip(entry["weights"][:-1], tested.values, strict=True)
            earned[name] = np.array(
                [replace(self.book, weights=tuple(weights)).result(day) for weights, day in days]
            )
            flagged |= entry["flag"][:-1] != ""
        gaps = earned["study"] - earned[self.study.versus]
        again = (
            np.array([gaps[rows].mean() for rows in block_samples(len(gaps), 1999)]) - gaps.mean()
        )
        p = ((np.abs(again) >= abs(gaps.mean())).sum() + 1) / (len(again) + 1)
        notices = job.notices
        if flagged.any():
            text = f"{flagged.sum()} {self.returns.period}s used a fallback fit"
            notices = (Notice(Kind.FLAGGED_DAYS, text), *notices)
        return Race(tested.dates, earned, float(gaps.mean()), float(p), notices)


def compare_portfolios(
    study: Study,
    prices: "pd.DataFrame | None" = None,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Race:
    """Choose weights at each refit under the study and under `study.versus`, and hold them."""
    from tailrisk_core.returns.alignment import study_returns

    race = AllocationRace(study, study_returns(study, prices))
    job = race.job()
    job.run(Crew(workers), progress)
    return race.result(job)

"""The stress test on a market's real crashes: each is forecast from the day before and its fall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrisk_core.analysis.shock import Shock
from tailrisk_core.backtesting.crash_days import Question, replay_crashes
from tailrisk_core.evaluation.crashes import CrashRecord
from tailrisk_core.planning.schedule import FEWEST_COMMON
from tailrisk_core.planning.work import fit_work
from tailrisk_engine import TailriskError
from tailrisk_engine.jobs import NUMERICS_VERSION, Job, Task, content_key

_USUAL_WINDOW, _DAYS_PER_TASK, _DRAWS = 1000, 5, 4000


@dataclass(frozen=True, eq=False)
class CrashTest:
    """Of the first shocked market, on every crash after a first window."""

    shock: Shock

    @property
    def market(self) -> int:
        return next(iter(self.shock.moves))

    @property
    def window(self) -> int:
        return self.shock.model.study.window or min(_USUAL_WINDOW, len(self.shock.returns) // 2)

    @cached_property
    def _days(self) -> list[tuple[int, int]]:
        """(row of the refit, row of the crash), where there is something to forecast."""
        returns, model, window = self.shock.returns, self.shock.model, self.window
        fresh = returns.calendar.fresh if returns.calendar else np.ones(returns.values.shape, bool)
        common = np.append(0, fresh.all(axis=1).cumsum())
        held = np.flatnonzero(model.book.exposures(len(model.assets)))
        others = held[held != self.market]
        days = [(row - row % model.study.refit, row) for row in self.shock.crash_rows.tolist()]
        found = [
            (refit, row)
            for refit, row in days
            if refit >= window
            and common[refit] - common[refit - window] >= FEWEST_COMMON
            and fresh[row, others].any()
        ]
        name = returns.names[self.market]
        if not len(others):
            raise TailriskError(f"The book holds nothing but {name}, so its loss needs no model.")
        if not found:
            raise TailriskError(
                f"{name} has no crash after the first {window:,} {returns.period}s, which a fit "
                "needs. Start the study earlier, or shorten the window."
            )
        return found

    def job(self) -> Job:
        returns, model, window, tasks = self.shock.returns, self.shock.forecast, self.window, []
        study, own = model.study, self.shock.model
        question = Question(
            own.book.exactly, len(own.assets), self.market, window, _DRAWS, study.seed
        )
        work = fit_work(study, returns.names, window, _DRAWS)
        for first in range(0, len(self._days), _DAYS_PER_TASK):
            block = self._days[first : first + _DAYS_PER_TASK]
            begin = block[0][0] - window
            rows, days = (
                returns[begin : block[-1][1] + 1],
                [(x - begin, y - begin) for x, y in block],
            )
            about = ("crashes", NUMERICS_VERSION, study.bundle, rows.digest, days, question)
            parts = [(content_key(*about, rows.changes, model.chain), model.chain)]
            tasks.append(
                Task(replay_crashes, (rows, days, question), parts, len(days), len(days) * work)
            )
        advice = "Start the study later, or use fewer markets."
        return Job(
            tasks, "Stress test on real crashes", "crashes", advice, returns.names[self.market]
        )

    def result(self, job: Job) -> CrashRecord:
        returns, rows = self.shock.returns, [row for _, row in self._days]
        return CrashRecord.of(
            returns.names[self.market],
            self.shock.crash_threshold,
            returns.dates[rows],
            job.joined()[0],
            returns.period,
            job.notices,
        )

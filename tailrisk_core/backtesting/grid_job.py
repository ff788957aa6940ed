"""Rank a grid of filters as a job, on the days before the test so that no backtest is flattered."""

from dataclasses import dataclass

import pandas as pd

from tailrisk_core.margins.search import grid_specs, score_specs
from tailrisk_core.planning.schedule import first_test_row
from tailrisk_core.planning.work import filter_work
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.study import Study
from tailrisk_engine import Criterion, FilterSpec, Grid
from tailrisk_engine.jobs import NUMERICS_VERSION, Entry, Job, Task, content_key

_SPECS_PER_TASK = 10


def _score(training: Returns, parts: dict[str, tuple[FilterSpec, ...]]) -> dict[str, Entry]:
    return {key: score_specs(training, 0, specs) for key, specs in parts.items()}


@dataclass(frozen=True)
class GridSearch:
    training: Returns  # one asset
    grid: Grid

    @classmethod
    def of(cls, study: Study, returns: Returns, asset: str, grid: Grid) -> "GridSearch":
        return cls(
            returns[: first_test_row(study, returns)].alone(returns.names.index(asset)), grid
        )

    def job(self) -> Job:
        specs, tasks = grid_specs(self.grid), []
        for first in range(0, len(specs), _SPECS_PER_TASK):
            batch = specs[first : first + _SPECS_PER_TASK]
            key = content_key(NUMERICS_VERSION, self.training.digest, batch)
            work = 3 * len(batch) * filter_work(len(self.training))  # most have more parameters
            tasks.append(Task(_score, (self.training,), [(key, batch)], len(batch), work))
        advice = "Use the quick grid, or fewer dates."
        subject = f"{self.training.names[0]}, {self.grid} grid"
        return Job(tasks, "Choice of a filter", "models", advice, subject)

    def ranking(self, job: Job, criterion: Criterion) -> pd.DataFrame:
        """Best first. Failed fits come last, with their cause and no rank."""
        table = pd.DataFrame(job.joined()[0]).assign(spec=grid_specs(self.grid))
        table["rank"] = table[criterion].rank(method="first").astype("Int64")
        return table.sort_values("rank", ignore_index=True)

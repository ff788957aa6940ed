"""What every model of volatility owns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.engine import Sample
from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import Part, Problem
from tailrisk_engine.filters.recursions import Recursion
from tailrisk_engine.numerics.arrays import Array

DECAY = 0.94  # RiskMetrics' daily decay, which arch's backcast uses too

Values = dict[str, float]


@dataclass(frozen=True)
class VolatilityModel(ABC):
    """`p` counts lagged shocks and `q` lagged variances."""

    p: int
    q: int

    label: ClassVar[str]  # within a filter's name
    title: ClassVar[str] = ""  # in a menu, if not the label
    has_lags: ClassVar[bool] = True
    standardises: ClassVar[bool] = True  # else thresholds and tails are those of the returns

    @abstractmethod
    def recursion(self) -> Recursion: ...

    @abstractmethod
    def part(self) -> Part:
        """Its parameters' bounds and starts, for returns scaled to unit variance."""

    def drivers(self, days: OwnDays, column: int, scale: float) -> Array:
        """What its recursion reads beside the shocks, for each day and the one after them."""
        return np.empty((0, len(days) + 1))

    def constants(self, drivers: Array, shocks: Array) -> Array:
        """What its recursion keeps of the window that it is fitted to."""
        return np.empty(0)

    def reported(self, values: Values, scale: float, law: Law) -> Values:
        """The estimates that differ for returns in percent, as arch or the paper has them."""
        return {"omega": values["omega"] * scale**2}

    @abstractmethod
    def persistence(self, values: Values, law: Law) -> float:
        """The share of a shock to volatility that is left a day later."""

    def climb(self, problem: Problem, sample: Sample, free: Array) -> tuple[float, bool]:
        """Move `free` to a maximum. Returns minus the log-likelihood, and convergence."""
        value, converged = problem.maximise(sample, free)
        # A term like |z| puts kinks in the likelihood along the mean alone.
        return (value, True) if converged else problem.maximise(sample, free, problem.mean_size)

    def quasi_logliks(self, theta: Array, shocks: Array) -> Array | None:
        """Each day's, for a model whose state is not fitted by the likelihood of the returns."""
        return None


def total(values: Values, *prefixes: str) -> float:
    return sum(value for name, value in values.items() if name.startswith(prefixes))


def typical_shocks(law: Law) -> Array:
    z = law.quantile((np.arange(20_000) + 0.5) / 20_000)
    return np.asarray(z / np.sqrt((z * z).mean()))  # the grid misses a little of a heavy tail

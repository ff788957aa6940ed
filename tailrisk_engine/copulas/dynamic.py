"""A pair copula whose parameters move through time, by one of the recursions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailrisk_engine.copulas.link import Link, moved
from tailrisk_engine.copulas.pair import PairCopula, PairFit, information
from tailrisk_engine.copulas.patton import Patton
from tailrisk_engine.copulas.score_driven import ScoreDriven
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.specs import Dynamics, VineCriterion

RECURSIONS: dict[Dynamics, type[Patton | ScoreDriven]] = {"patton": Patton, "score": ScoreDriven}

_MEASURED_DAYS = 40


@dataclass(frozen=True)
class DynamicPair:
    static: PairFit
    recursion: Patton | ScoreDriven | None  # None if no path was found that beats standing still
    loglik: float
    parameter_count: int

    def score(self, criterion: VineCriterion, days: int) -> float:
        return information(criterion, self.loglik, self.parameter_count, days)

    def paths(self, u: Array, v: Array) -> list[Array]:
        """Each moving parameter on each day and the one after them, from earlier days only."""
        if self.recursion:
            return self.recursion.paths(u, v)
        return [np.full(len(u) + 1, level) for level in Link.of(self.static.copula).level]

    def copula(self, paths: list[Array], days: int | slice) -> PairCopula:
        """The copula of one day, or one whose parameters have a value for each of some days."""
        values = [path[days] if isinstance(days, slice) else float(path[days]) for path in paths]
        return moved(self.recursion.base if self.recursion else self.static.copula, values)

    def measured(self, measure: Callable[[PairCopula], float], u: Array, v: Array) -> Array:
        """A measure of each day's copula. Along a single recursion it is interpolated."""
        paths = [path[:-1] for path in self.paths(u, v)]
        if self.recursion and len(self.recursion.coefficients) > 1:
            return np.array([measure(self.copula(paths, day)) for day in range(len(u))])
        along = np.sum(paths, axis=0)
        values, days = np.unique(along, return_index=True)
        even = np.linspace(values[0], values[-1], _MEASURED_DAYS)
        chosen = np.unique(values.searchsorted(even))
        known = [measure(self.copula(paths, day)) for day in days[chosen].tolist()]
        return np.asarray(np.interp(along, values[chosen], known))


def fit_dynamic(static: PairFit, u: Array, v: Array, dynamics: Dynamics) -> DynamicPair:
    """The likelihood is that of the path which is used, and never below the static one."""
    with np.errstate(all="ignore"):
        recursion = RECURSIONS[dynamics].fit(static.copula, u, v)
        past = moved(recursion.base, [path[:-1] for path in recursion.paths(u, v)])
        loglik = float(past.log_density(u, v).sum())
    count = len(static.copula.parameters) + 2 * len(recursion.coefficients)
    if static.loglik < loglik < np.inf:
        return DynamicPair(static, recursion, loglik, count)
    return DynamicPair(static, None, static.loglik, count)

"""The score-driven recursion (Creal, Koopman and Lucas 2013): f′ = m + b(f − m) + a·s.

s is the slope in f of the day's log density, and θ runs over its range as tanh f does. Where two
parameters move, the one f shifts both. Each day's log density is tabulated in f and interpolated,
so one compiled loop serves every family, and none needs a derivative of its own.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from tailrisk_engine.copulas.link import Link, moved
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.bounded_search import maximise_mean
from tailrisk_engine.numerics.compiled import kernel

_SIDE = 20  # steps of the table to each side of the static value; f stays within them
_STEP = 0.125  # of f, or of the standard error of f from one day if that is less
_UNLIKELY = -700.0  # a log density that has underflowed
_PROBE = 0.15  # in log ν
_WORTH_ANOTHER_ROUND = 0.05  # of log-likelihood
_BOUNDS = ((-2.0, 2.0), (0.0, 1.0), (0.0, 7.0))
# A brief and a long memory can each be a peak, so each has a search of its own.
_STARTS = [
    np.array([(0.0, spread, slowness) for spread in (0.0, 0.03, 0.1, 0.3) for slowness in memories])
    for memories in ((1.0, 2.5), (4.0, 5.5))
]


@kernel
def _filter(table: Array, mean: float, a: float, b: float, path: Array) -> float:
    """Fill in the path, counted in the table's steps, and give its log-likelihood."""
    f, total = mean, 0.0
    for t in range(len(table)):
        path[t] = f
        whole = min(int(f + _SIDE), 2 * _SIDE - 1)
        x, y = f + _SIDE - whole, table[t, whole : whole + 6]
        # Hermite's cubic between y[2] and y[3], with slopes by five-point differences.
        left = (y[0] - y[4] + 8 * (y[3] - y[1])) / 12
        right = (y[1] - y[5] + 8 * (y[4] - y[2])) / 12
        cubic = left + right - 2 * (y[3] - y[2])
        square = y[3] - y[2] - left - cubic
        total += y[2] + x * (left + x * (square + x * cubic))
        f = mean + b * (f - mean) + a * (left + x * (2 * square + 3 * x * cubic))
        f = min(max(f, -_SIDE), _SIDE)
    path[-1] = f
    return total


def _parameters(copula: PairCopula, shifts: Array) -> list[Array]:
    """With f so far from its static value."""
    link = Link.of(copula)
    each = zip(link.low, link.high, logit(link.share), strict=True)
    return [low + (high - low) * expit(x + 2 * shifts) for low, high, x in each]


def _log_densities(copula: PairCopula, u: Array, v: Array, shifts: Array) -> Array:
    """As (days, shifts)."""
    family = moved(copula, _parameters(copula, shifts)).unrotated
    with np.errstate(all="ignore"):
        found = family.log_density(*(x[:, None] for x in copula.scores(u, v)))
    return np.ascontiguousarray(np.where(np.isfinite(found), found, _UNLIKELY))


@dataclass(frozen=True)
class ScoreDriven:
    base: PairCopula  # the static fit, but for ν
    shift: float  # of m from the static f
    a: float
    b: float
    step: float = _STEP

    label, symbols = "the score-driven recursion", "m, a, b"

    @property
    def coefficients(self) -> tuple[tuple[float, float, float], ...]:
        """m is that of the first parameter."""
        return ((float(logit(Link.of(self.base).share[0])) / 2 + self.shift, self.a, self.b),)

    def _filtered(self, table: Array) -> tuple[Array, float]:
        """How far f is from its static value on each day and the next, and the log-likelihood."""
        path = np.empty(len(table) + 1)
        loglik = _filter(table, self.shift / self.step, self.a / self.step**2, self.b, path)
        return path * self.step, loglik

    def _table(self, u: Array, v: Array) -> Array:
        return _log_densities(self.base, u, v, self.step * np.arange(-_SIDE - 2, _SIDE + 3))

    def paths(self, u: Array, v: Array) -> list[Array]:
        return _parameters(self.base, self._filtered(self._table(u, v))[0])

    def _with_best_shape(self, u: Array, v: Array, loglik: float) -> "ScoreDriven":
        """Fit again the first parameter that stands still, ν, by a parabola in its logarithm.

        A static ν is too low, since swings in ρ pass for heavy tails.
        """
        family, parameters = self.base.unrotated, self.base.parameters
        place = len(family.moving)

        def scaled(by: float) -> ScoreDriven:
            value = np.clip(parameters[place] * np.exp(by), *list(family.bounds.values())[place])
            return replace(self, base=moved(self.base, [*parameters[:place], float(value)]))

        less, more = (x._filtered(x._table(u, v))[1] for x in map(scaled, (-_PROBE, _PROBE)))
        bend = 2 * loglik - less - more
        return scaled(np.clip(_PROBE * (more - less) / (2 * bend), -1, 1)) if bend > 0 else self

    @classmethod
    def fit(cls, copula: PairCopula, u: Array, v: Array) -> "ScoreDriven":
        scores = np.diff(_log_densities(copula, u, v, np.array([-1e-4, 1e-4]))) / 2e-4
        information = max(float(np.mean(scores**2)), 1e-3)

        def at(model: ScoreDriven, point: Array) -> ScoreDriven:
            # The search moves the level, the spread of f and its memory, which are nearly
            # uncorrelated; zeros give the static fit.
            level, spread, slowness = point.tolist()
            fading = math.exp(-slowness)
            shift, a = level * model.step / _STEP, spread * fading**0.5 / information
            return cls(model.base, shift, a, 1 - fading, model.step)

        def search(model: ScoreDriven, *groups: Array) -> tuple[Array, float]:
            table = model._table(u, v)

            def means(points: Array) -> Array:
                return np.array([at(model, x)._filtered(table)[1] / len(u) for x in points])

            found = (maximise_mean(means, starts, _BOUNDS, iterations=60) for starts in groups)
            return max(found, key=lambda x: x[1])

        still = cls(copula, 0.0, 0.0, 0.0, _STEP / max(information, 1) ** 0.5)
        point, mean = search(still, *_STARTS)
        best = at(still, point)
        gain = math.inf if len(copula.parameters) > len(copula.unrotated.moving) else 0.0
        while gain > _WORTH_ANOTHER_ROUND:
            other = best._with_best_shape(u, v, mean * len(u))
            point, other_mean = search(other, point[None])
            if (gain := (other_mean - mean) * len(u)) > 0:
                best, mean = at(other, point), other_mean
        return best

"""A mean that takes a little from every market's and every signal's latest move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.volatility.base import DECAY
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.averages import FIRST_DAYS, moving_average
from tailrisk_engine.numerics.compiled import kernel
from tailrisk_engine.numerics.sqp import dot

_LEAST_PENALTY, _MOST_FREEDOM = 0.2, 10
_SOLVED = 1e-11  # what is left of the gradient, over its first size


def penalty_for(count: int) -> float:
    """Slopes have at most count / (1 + penalty) degrees of freedom, and a dozen have ten."""
    return max(_LEAST_PENALTY, count / _MOST_FREEDOM - 1)


@kernel
def _added_up(markets: Array, signals: Array, rows: Array) -> Array:
    count = markets.shape[1]
    out = np.zeros((len(rows), count + signals.shape[1]))
    for day in range(len(rows)):
        for row in range(rows[day], rows[day + 1] if day + 1 < len(rows) else len(markets)):
            for i in range(count):
                out[day, i] += markets[row, i]
            for i in range(signals.shape[1]):
                out[day, count + i] += signals[row, i]
    return out


def regressors(days: OwnDays, first: int = 0) -> Array:
    """Each series' return from before the market's last close, as (days, series)."""
    signals = days.evidence.signals if days.evidence else days.table[:, :0]
    rows = np.arange(first, len(days)) if days.rows is None else days.rows[first:]
    return _added_up(np.ascontiguousarray(days.table), np.ascontiguousarray(signals), rows)


@kernel
def _solve(x: Array, y: Array, weights: Array, penalty: float) -> tuple[float, Array, Array]:
    """The constant, slopes and fitted values, by conjugate gradients. It centres `x` in place.

    A few passes over `x` cost less than X′WX, and unlike BLAS they sum alike with any threads.
    """
    days, count = x.shape
    centre, spread, slopes = np.zeros(count), np.zeros(count), np.zeros(count)
    left, step, image = np.zeros(count), np.zeros(count), np.empty(count)
    level = dot(weights, y)
    for t in range(days):
        for i in range(count):
            centre[i] += weights[t] * x[t, i]
    for t in range(days):
        weight, pull = weights[t], weights[t] * (y[t] - level)
        for i in range(count):
            x[t, i] -= centre[i]
            spread[i] += weight * x[t, i] * x[t, i]
            left[i] += pull * x[t, i]
    first_size = last_size = 0.0
    for iteration in range(2 * count + 20):
        size = 0.0
        for i in range(count):
            image[i] = left[i] / spread[i] if spread[i] > 0 else 0.0
            size += image[i] * left[i]
        first_size = first_size if iteration else size
        if size <= _SOLVED * _SOLVED * first_size:
            break
        for i in range(count):
            step[i] = image[i] + (size / last_size * step[i] if iteration else 0.0)
            image[i] = penalty * spread[i] * step[i]
        for t in range(days):
            pull = weights[t] * dot(x[t], step)
            for i in range(count):
                image[i] += pull * x[t, i]
        length, last_size = size / dot(step, image), size
        for i in range(count):
            slopes[i] += length * step[i]
            left[i] -= length * image[i]
    fitted = np.empty(days)
    for t in range(days):
        fitted[t] = level + dot(x[t], slopes)
    return level - dot(centre, slopes), slopes, fitted


@dataclass(frozen=True, eq=False)
class Ridge:
    constant: float
    slopes: Array
    fitted: Array  # for the day after each of the window's but the last, which later rows add to
    days: OwnDays
    column: int

    def means(self, history: OwnDays) -> Array:
        """For the day after each of these: the fitted days and any later ones."""
        later = np.einsum("ds,s->d", regressors(history, len(self.fitted)), self.slopes)
        return np.concatenate((self.fitted, self.constant + later))

    @property
    def errors(self) -> Array:
        """Robust, of the constant and then the slopes."""
        return self._uncertainty[0]

    @property
    def freedom(self) -> float:
        """The effective number of parameters."""
        return self._uncertainty[1]

    @cached_property
    def _uncertainty(self) -> tuple[Array, float]:
        x, y, weights = _regression(self.days, self.column)
        centre = weights @ x
        weighted = (x - centre).T * weights
        moments = weighted @ (x - centre)
        spread = np.diag(moments)
        penalised = moments + np.diag(penalty_for(len(spread)) * spread + (spread == 0))
        pulls = np.linalg.solve(penalised, weighted)  # of each day's return on each slope
        parts = np.vstack((weights - centre @ pulls, pulls)) * (y - self.fitted)
        return np.sqrt((parts**2).sum(axis=1)), 1 + float((pulls.T * (x - centre)).sum())


def _regression(days: OwnDays, column: int) -> tuple[Array, Array, Array]:
    """Days are weighted by recent volatility, so that one crash cannot set a slope."""
    own = days.returns(column).copy()
    squares = own**2
    recent = moving_average(squares, DECAY, squares[:FIRST_DAYS].mean())[1:-1]
    weights = 1 / (recent + (0.25 * squares.mean() + 1e-300))
    return regressors(days)[:-1], own[1:], weights / weights.sum()


def fit_ridge(days: OwnDays, column: int) -> Ridge:
    x, y, weights = _regression(days, column)
    return Ridge(*_solve(x, y, weights, penalty_for(x.shape[1])), days, column)

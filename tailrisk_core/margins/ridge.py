"""A mean that takes a little from every market's and every signal's latest move."""

from dataclasses import dataclass

import numpy as np

from tailrisk_core.data.returns import OwnDays
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.averages import FIRST_DAYS, moving_average

_PENALTY, _DECAY = 0.2, 0.94


def regressors(days: OwnDays) -> Array:
    """Each series' return from before the market's last close, as (days, series)."""
    return np.hstack((days.values, days.evidence.signals)) if days.evidence else days.values


@dataclass(frozen=True, eq=False)
class Ridge:
    constant: float
    slopes: Array
    errors: Array  # robust, of the constant and then the slopes
    freedom: float  # the effective number of parameters

    def means(self, days: OwnDays) -> Array:
        """For the day after each of these."""
        return np.asarray(self.constant + np.einsum("ds,s->d", regressors(days), self.slopes))


def fit_ridge(days: OwnDays, column: int) -> Ridge:
    """Days are weighted by recent volatility, so that one crash cannot set a slope."""
    x, y, squares = regressors(days)[:-1], days.values[1:, column], days.values[:, column] ** 2
    recent = moving_average(squares, _DECAY, squares[:FIRST_DAYS].mean())[1:-1]
    weights = 1 / (recent + 0.25 * squares.mean() + 1e-300)
    weights /= weights.sum()
    centre, level = np.einsum("d,ds->s", weights, x), float((weights * y).sum())
    weighted = (x - centre).T * weights
    moments = np.einsum("ad,db->ab", weighted, x - centre)
    penalised = moments + np.diag(_PENALTY * np.diag(moments) + (np.diag(moments) == 0))
    pulls = np.linalg.solve(penalised, weighted)  # of each day's return on each slope
    slopes = np.einsum("sd,d->s", pulls, y - level)
    misses = y - level - (x - centre) @ slopes
    errors = np.sqrt(((np.vstack((weights - centre @ pulls, pulls)) * misses) ** 2).sum(axis=1))
    freedom = 1 + np.einsum("sd,ds->", pulls, x - centre)
    return Ridge(level - float(centre @ slopes), slopes, errors, float(freedom))

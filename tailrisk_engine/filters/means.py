"""Which markets lead, and whether a mean is stable."""

import numpy as np

from tailrisk_engine.numerics.arrays import Array

_RECENT_DAYS = 20


def select_leaders(values: Array, column: int) -> tuple[int, ...]:
    """The other markets whose previous return helps, added one at a time while BIC improves.

    Days are weighted by recent volatility, so that one crash cannot pick a leader.
    """
    squares = values[:, column] ** 2
    recent = np.convolve(squares, np.ones(_RECENT_DAYS) / _RECENT_DAYS)[: len(values) - 1]
    weights = 1 / np.sqrt(recent + 0.25 * squares.mean() + 1e-300)
    y, lagged = values[1:, column] * weights, values[:-1].T * weights
    basis, leaders = weights / np.linalg.norm(weights), list[int]()
    while True:
        y, lagged = y - (y @ basis) * basis, lagged - np.outer(lagged @ basis, basis)
        gains = (lagged @ y) ** 2 / ((lagged * lagged).sum(axis=1) * (y @ y) + 1e-300)
        gains[[column, *leaders]] = 0
        best = int(gains.argmax())
        if -len(y) * np.log1p(-min(gains[best], 0.999)) <= np.log(len(y)):
            return tuple(sorted(leaders))
        leaders.append(best)
        basis = lagged[best] / np.linalg.norm(lagged[best])


def is_stable(lag_weights: list[float]) -> bool:
    """Whether the recursion x = Σ w_j·x[t−j] dies out."""
    return not lag_weights or bool(np.abs(np.roots([1, *(-w for w in lag_weights)])).max() < 1)

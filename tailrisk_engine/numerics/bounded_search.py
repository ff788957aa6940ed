from collections.abc import Callable, Sequence

import numpy as np

from tailrisk_engine.numerics.arrays import Array

Bounds = Sequence[tuple[float, float]]

_STEP = 1e-7


def _with_slopes(function: Callable[[Array], Array], x: Array, highs: Array) -> tuple[Array, Array]:
    """The value at x, and its slope in each parameter by a step that stays within the bounds."""
    steps = np.where(x + _STEP > highs, -_STEP, _STEP)
    values = function(np.vstack((x, x + np.diag(steps))))
    return values[0], ((values[1:] - values[0]).T / steps).T


def maximise_mean(
    function: Callable[[Array], Array], starts: Array, bounds: Bounds, iterations: int = 200
) -> tuple[Array, float]:
    """Maximise a mean log-likelihood from the best of the starts, by L-BFGS-B.

    `function` maps (points, parameters) to a value a point, so one call gives a whole gradient.
    """
    from scipy.optimize import minimize  # slow to import, and a usual backtest does without it

    highs, tried = np.array(bounds)[:, 1], []

    def objective(x: Array) -> tuple[float, Array]:
        value, slopes = _with_slopes(function, x, highs)
        tried.append((x.copy(), float(value)))
        return -float(value), -slopes

    options = {"ftol": 1e-10, "gtol": 1e-6, "maxiter": iterations}
    start = starts[np.nanargmax(function(starts))]
    minimize(objective, start, jac=True, bounds=bounds, method="L-BFGS-B", options=options)
    # When its line search fails at a cliff, SciPy gives one point with the value of another.
    return max(reversed(tried), key=lambda trial: np.nan_to_num(trial[1], nan=-np.inf))


def maximise_logliks(
    logliks: Callable[[Array], Array], starts: Array, bounds: Bounds
) -> tuple[Array, float]:
    """Maximise a log-likelihood from the best of the starts, by SLSQP.

    `logliks` maps (points, parameters) to (points, days). The daily scores at the start estimate
    the curvature, so the search runs in coordinates where even a narrow ridge is round.
    """
    from scipy.optimize import minimize

    lows, highs = np.array(bounds).T

    start = starts[np.nanargmax([logliks(x[None]).mean() for x in starts])]
    at_start = _with_slopes(logliks, start, highs)
    days = at_start[1].shape[1]
    curvatures, directions = np.linalg.eigh(at_start[1] @ at_start[1].T / days)
    axes = directions / np.sqrt(curvatures.clip(0) + 1e-4)

    def point(y: Array) -> Array:
        return np.asarray((start + axes @ y).clip(lows, highs))

    def objective(y: Array) -> tuple[float, Array]:
        daily, scores = _with_slopes(logliks, point(y), highs) if y.any() else at_start
        return -float(daily.mean()), -scores.mean(axis=1) @ axes

    walls, room = np.vstack((axes, -axes)), np.append(start - lows, highs - start)
    inside = {"type": "ineq", "fun": lambda y: room + walls @ y, "jac": lambda y: walls}
    found = minimize(
        objective, 0 * start, jac=True, method="SLSQP", constraints=inside,
        options={"ftol": 1e-10, "maxiter": 200},
    )  # fmt: skip
    return point(found.x), -float(found.fun) * days

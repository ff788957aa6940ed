from collections.abc import Callable, Sequence

import numpy as np

from tailrisk_core.numerics.arrays import Array

Bounds = Sequence[tuple[float, float]]

_STEP = 1e-7


def maximise_mean(
    function: Callable[[Array], Array], starts: Array, bounds: Bounds, iterations: int = 200
) -> tuple[Array, float]:
    """Maximise a mean log-likelihood from the best of the starts, by L-BFGS-B.

    `function` maps (points, parameters) to a value a point, so one call gives a whole gradient.
    """
    from scipy.optimize import minimize  # slow to import, and a usual backtest does without it

    highs = np.array(bounds)[:, 1]

    def objective(x: Array) -> tuple[float, Array]:
        steps = np.where(x + _STEP > highs, -_STEP, _STEP)
        values = -function(np.vstack((x, x + np.diag(steps))))
        return float(values[0]), (values[1:] - values[0]) / steps

    options = {"ftol": 1e-10, "gtol": 1e-6, "maxiter": iterations}
    start = starts[np.nanargmax(function(starts))]
    found = minimize(objective, start, jac=True, bounds=bounds, method="L-BFGS-B", options=options)
    return found.x, -float(found.fun)

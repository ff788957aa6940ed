"""Standard errors of a filter's estimates."""

from collections.abc import Callable

import numpy as np

from tailrisk_core.margins import engine
from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.laws import Law
from tailrisk_core.numerics.arrays import Array


def _jacobian(function: Callable[[Array], Array], at: Array, step: float) -> Array:
    moves = step * np.eye(len(at))
    return np.column_stack([(function(at + h) - function(at - h)) / (2 * step) for h in moves])


def standard_errors(fit: Filter) -> dict[str, float]:
    """The sandwich of Bollerslev and Wooldridge (1992); NaN where the curvature gives none."""
    model, sample = fit.problem.model, fit.sample

    def gradient(free: Array) -> Array:
        return engine.evaluate(model, sample, free)[1]

    def daily_logliks(free: Array) -> Array:
        _, _, paths, table = engine.evaluate(model, sample, free)
        deviation = np.sqrt(paths[engine.VARIANCE])
        law = Law.from_constants(model.bell, fit.law.left_mass, table)
        logliks: Array = law.log_density(paths[engine.SHOCKS] / deviation) - np.log(deviation)
        return logliks

    with np.errstate(all="ignore"):
        # The tiny step keeps a kink of |z| out of the Hessian.
        hessian, scores = (
            _jacobian(gradient, fit.free, 1e-8),
            _jacobian(daily_logliks, fit.free, 1e-7),
        )
        units = _jacobian(lambda x: np.array([*fit.in_user_units(x).values()]), fit.free, 1e-7)
        try:
            influence = units @ np.linalg.solve(hessian, (scores - scores.mean(axis=0)).T)
        except np.linalg.LinAlgError:
            influence = np.full((len(units), 1), np.nan)
    return dict(zip(fit.parameters, np.sqrt((influence**2).sum(axis=1)).tolist(), strict=True))

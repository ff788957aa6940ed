"""Standard errors of a filter's estimates."""

from collections.abc import Callable

import numpy as np

from tailrisk_engine.filters import engine
from tailrisk_engine.filters.fitted import Filter
from tailrisk_engine.filters.laws import Law
from tailrisk_engine.numerics.arrays import Array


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

    def quasi_logliks(free: Array) -> Array:
        return np.asarray(fit.quasi_logliks(free))

    count = len(fit.free)
    with np.errstate(all="ignore"):
        if fit.quasi_loglik is not None:  # only the parameters that it depends on get an error
            scores = _jacobian(quasi_logliks, fit.free, 1e-6)
            used = np.flatnonzero(scores.any(axis=0))
            hessian = _jacobian(lambda x: _jacobian(quasi_logliks, x, 1e-6).sum(0), fit.free, 1e-4)
        else:
            # The tiny step keeps a kink of |z| out of the Hessian.
            used, scores = np.arange(count), _jacobian(daily_logliks, fit.free, 1e-7)
            hessian = _jacobian(gradient, fit.free, 1e-8)
        units = _jacobian(lambda x: np.array([*fit.in_user_units(x).values()]), fit.free, 1e-7)
        try:
            moves = np.linalg.solve(hessian[np.ix_(used, used)], (scores - scores.mean(0)).T[used])
        except np.linalg.LinAlgError:
            moves = np.full((len(used), 1), np.nan)
        errors = np.sqrt(((units[:, used] @ moves) ** 2).sum(axis=1))
    if ridge := fit.design.ridge:
        errors[: len(ridge.errors)] = ridge.errors
    return dict(zip(fit.parameters, np.where(errors > 0, errors, np.nan).tolist(), strict=True))

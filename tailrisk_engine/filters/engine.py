"""The compiled likelihood of mean × volatility × law, and its maximisation."""

import math
from typing import NamedTuple

import numpy as np

from tailrisk_engine.filters import law_kernel, recursions
from tailrisk_engine.filters.recursions import Drivers, Path, Recursion, Slopes
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import compile_methods, helper, kernel_by_type
from tailrisk_engine.numerics.sqp import dot, minimise

# Rows of the work array.
SHOCKS, VARIANCE, _STATE, SPARE, _D_SHOCKS, _D_VARIANCE, _LEFT, _RIGHT = range(8)


class Model(NamedTuple):
    """The engine's full parameter vector is `offset + mapping @ free`: mean, volatility, law.

    The map expresses every restriction, such as a symmetric law or a frozen mean.
    """

    recursion: Recursion
    mean_size: int
    bell: int
    mapping: Array
    offset: Array
    prior: Array  # the mean and the precision of each free parameter; a precision of 0 is none


class Sample(NamedTuple):
    y: Array
    regressors: Array  # (regressors, days)
    backcast: float  # the variance assumed before the first day
    drivers: Drivers


class _Workspace(NamedTuple):
    days: Array
    theta: Array
    d_theta: Array
    table: Array
    d_table: Array


@helper
def _workspace(model: Model, days: int) -> _Workspace:
    size, constants = len(model.offset), law_kernel.CONSTANTS
    return _Workspace(
        np.empty((8, days)),
        np.empty(size),
        np.empty(size),
        np.empty((2, constants)),
        np.empty((2, constants)),
    )


compile_methods("forward", "backward")
_for_each_recursion = kernel_by_type(lambda model: type(model.recursion))


@helper
def _path(
    model: Model, work: Array, end: int, backcast: float, table: Array, drivers: Drivers
) -> Path:
    shocks, variance = work[SHOCKS, :end], work[VARIANCE, :end]
    return Path(
        shocks,
        variance,
        work[_STATE, :end],
        work[SPARE, :end],
        backcast,
        model.bell,
        table,
        drivers,
    )


@helper
def _objective(free: Array, gradient: Array, data: tuple[Model, Sample, _Workspace]) -> float:
    """Minus the log of likelihood times prior, and its gradient."""
    model, sample, (work, theta, d_theta, table, d_table) = data
    for i in range(len(theta)):
        theta[i], d_theta[i] = model.offset[i] + dot(model.mapping[i], free), 0.0
    split, days = model.mean_size, len(sample.y)
    path = _path(model, work, days, sample.backcast, table, sample.drivers)
    slopes = Slopes(work[_D_SHOCKS], work[_D_VARIANCE], d_theta[split:-3], d_table)
    law_kernel.fill_constants(model.bell, theta[-3:], table)
    recursions.mean_forward(theta[:split], sample.y, sample.regressors, path.shocks)
    model.recursion.forward(theta[split:-3], path, 0 * days)
    value = law_kernel.log_likelihood(path, slopes, work[_LEFT], work[_RIGHT])
    model.recursion.backward(theta[split:-3], path, slopes)
    recursions.mean_backward(theta[:split], sample.regressors, path.shocks, slopes.shocks, d_theta)
    law_kernel.constants_backward(theta[-3:], table, d_table, days, d_theta[-3:])
    for j in range(len(free)):
        distance = free[j] - model.prior[0, j]
        gradient[j] = model.prior[1, j] * distance
        value -= gradient[j] * distance / 2
        for i in range(len(theta)):
            gradient[j] -= model.mapping[i, j] * d_theta[i]
    return -value if math.isfinite(value) else math.inf


@_for_each_recursion
def evaluate(model: Model, sample: Sample, free: Array) -> tuple[float, Array, Array, Array]:
    """Minus the log-likelihood, its gradient, the filtered paths, and the law's constants."""
    space = _workspace(model, len(sample.y))
    gradient = np.empty(len(free))
    value = _objective(free, gradient, (model, sample, space))
    return value, gradient, space.days, space.table


@_for_each_recursion
def maximise(
    model: Model, sample: Sample, free: Array, rows: Array, limits: Array
) -> tuple[float, bool]:
    """Move `free` to a maximum in place. Returns minus the log-likelihood, and convergence."""
    data = (model, sample, _workspace(model, len(sample.y)))
    return minimise(_objective, data, free, rows, limits)


@_for_each_recursion
def variance_paths(
    model: Model, theta: Array, table: Array, drivers: Drivers, history: Array, residuals: Array
) -> Array:
    """Run the recursion along each row of residuals, from the last day of `history`."""
    first, (paths, steps) = history.shape[1] - 1, residuals.shape
    work, out = np.empty((len(history), first + steps)), np.empty((paths, steps))
    for row in range(len(history)):
        for t in range(first + 1):
            work[row, t] = history[row, t]
    for path in range(paths):
        for t in range(first, first + steps):
            if t > first:
                so_far = _path(model, work, t + 1, 1.0, table, drivers)
                model.recursion.forward(theta[model.mean_size : -3], so_far, t)
            out[path, t - first] = work[VARIANCE, t]
            work[SHOCKS, t] = residuals[path, t - first] * math.sqrt(work[VARIANCE, t])
    return out

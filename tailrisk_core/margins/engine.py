"""The compiled likelihood of mean × volatility × law, and its maximisation."""

import math
from typing import NamedTuple

import numpy as np

from tailrisk_core.margins import law_kernel, other_recursions, recursions
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.compiled import helper, kernel
from tailrisk_core.numerics.sqp import dot, minimise

# Rows of the work array.
SHOCKS, VARIANCE, STATE, PRECISION, _D_SHOCKS, _D_VARIANCE, _LEFT, _RIGHT = range(8)


class Model(NamedTuple):
    """The engine's full parameter vector is `offset + mapping @ free`: mean, volatility, law.

    The map expresses every restriction, such as a symmetric law or a frozen mean.
    """

    mean_size: int
    recursion: int
    # The same number, or None for GARCH and EGARCH: then the others are never compiled.
    other: int | None
    orders: recursions.Orders
    bell: int
    mapping: Array
    offset: Array


class Sample(NamedTuple):
    y: Array
    regressors: Array  # (regressors, days)
    backcast: float  # the variance assumed before the first day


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


@helper
def _variance_forward(
    other: int | None,
    model: Model,
    theta: Array,
    table: Array,
    backcast: float,
    work: Array,
    begin: int,
    end: int,
) -> None:
    vol, orders = theta[model.mean_size : -3], model.orders
    shocks, variance = work[SHOCKS, :end], work[VARIANCE, :end]
    state, precision = work[STATE, :end], work[PRECISION, :end]
    if model.recursion == recursions.GARCH:
        recursions.garch_forward(vol, orders, backcast, shocks, variance, begin)
    elif model.recursion == recursions.EGARCH:
        recursions.egarch_forward(vol, orders, backcast, shocks, variance, state, precision, begin)
    elif other is not None:
        if other == recursions.APARCH:
            other_recursions.aparch_forward(vol, orders, backcast, shocks, variance, state, begin)
        elif other == recursions.SCORE:
            table[0, law_kernel.SHIFT] = 0.0
            other_recursions.score_forward(
                vol, model.bell, table, backcast, shocks, variance, state, begin
            )
        else:
            other_recursions.kalman_forward(vol, shocks, variance, state, precision, begin)


@helper
def _variance_backward(other: int | None, model: Model, backcast: float, space: _Workspace) -> None:
    work, theta, d_theta, table, d_table = space
    vol, d_vol, orders = theta[model.mean_size : -3], d_theta[model.mean_size : -3], model.orders
    shocks, variance, state = work[SHOCKS], work[VARIANCE], work[STATE]
    d_shocks, d_variance = work[_D_SHOCKS], work[_D_VARIANCE]
    if model.recursion == recursions.GARCH:
        recursions.garch_backward(
            vol, orders, backcast, shocks, variance, d_shocks, d_variance, d_vol
        )
    elif model.recursion == recursions.EGARCH:
        recursions.egarch_backward(
            vol, orders, backcast, shocks, variance, state, work[PRECISION],
            d_shocks, d_variance, d_vol,
        )  # fmt: skip
    elif other is not None:
        if other == recursions.APARCH:
            other_recursions.aparch_backward(
                vol, orders, backcast, shocks, variance, state, d_shocks, d_variance, d_vol
            )
        elif other == recursions.SCORE:
            d_table[0, law_kernel.SHIFT] = 0.0
            other_recursions.score_backward(
                vol, model.bell, table, shocks, variance, state,
                d_shocks, d_variance, d_vol, d_table,
            )  # fmt: skip
        else:  # all but its level is fitted by quasi-likelihood, and is frozen here
            d_vol[3] = dot(d_variance, variance) / vol[3]


@helper
def _forward(free: Array, model: Model, sample: Sample, space: _Workspace) -> None:
    theta, work = space.theta, space.days
    for i in range(len(theta)):
        theta[i] = model.offset[i] + dot(model.mapping[i], free)
    law_kernel.fill_constants(model.bell, theta[-3:], space.table)
    recursions.mean_forward(theta[: model.mean_size], sample.y, sample.regressors, work[SHOCKS])
    days = len(sample.y)
    _variance_forward(model.other, model, theta, space.table, sample.backcast, work, 0 * days, days)


@helper
def _objective(free: Array, gradient: Array, data: tuple[Model, Sample, _Workspace]) -> float:
    """Minus the log-likelihood, and its gradient."""
    model, sample, space = data
    _forward(free, model, sample, space)
    work, theta, d_theta, table, d_table = space
    shocks, variance = work[SHOCKS], work[VARIANCE]
    d_shocks, d_variance = work[_D_SHOCKS], work[_D_VARIANCE]
    value = law_kernel.log_likelihood(
        model.bell,
        table,
        shocks,
        variance,
        d_shocks,
        d_variance,
        d_table,
        work[_LEFT],
        work[_RIGHT],
    )
    for i in range(len(theta)):
        d_theta[i] = 0.0
    _variance_backward(model.other, model, sample.backcast, space)
    recursions.mean_backward(theta[: model.mean_size], sample.regressors, shocks, d_shocks, d_theta)
    law_kernel.constants_backward(theta[-3:], table, d_table, len(shocks), d_theta[-3:])
    for j in range(len(free)):
        gradient[j] = 0.0
        for i in range(len(theta)):
            gradient[j] -= model.mapping[i, j] * d_theta[i]
    return -value if math.isfinite(value) else math.inf


@kernel
def evaluate(model: Model, sample: Sample, free: Array) -> tuple[float, Array, Array, Array]:
    """Minus the log-likelihood, its gradient, the filtered paths, and the law's constants."""
    space = _workspace(model, len(sample.y))
    gradient = np.empty(len(free))
    value = _objective(free, gradient, (model, sample, space))
    return value, gradient, space.days, space.table


@kernel
def maximise(
    model: Model, sample: Sample, free: Array, rows: Array, limits: Array
) -> tuple[float, bool]:
    """Move `free` to a maximum in place. Returns minus the log-likelihood, and convergence."""
    data = (model, sample, _workspace(model, len(sample.y)))
    return minimise(_objective, data, free, rows, limits)


@kernel
def variance_paths(
    model: Model, theta: Array, table: Array, history: Array, residuals: Array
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
                _variance_forward(model.other, model, theta, table, 1.0, work, t, t + 1)
            out[path, t - first] = work[VARIANCE, t]
            work[SHOCKS, t] = residuals[path, t - first] * math.sqrt(work[VARIANCE, t])
    return out

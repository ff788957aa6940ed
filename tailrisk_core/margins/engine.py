"""The compiled likelihood of mean × volatility × law, and its maximisation."""

import math
from typing import NamedTuple

import numpy as np

from tailrisk_core.margins import law_kernel, recursions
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
def _forward(free: Array, model: Model, sample: Sample, space: _Workspace) -> None:
    theta, work = space.theta, space.days
    for i in range(len(theta)):
        theta[i] = model.offset[i] + dot(model.mapping[i], free)
    law_kernel.fill_constants(model.bell, theta[-3:], space.table)
    shocks, variance = work[SHOCKS], work[VARIANCE]
    recursions.mean_forward(theta[: model.mean_size], sample.y, sample.regressors, shocks)
    vol, orders, backcast, begin = theta[model.mean_size : -3], model.orders, sample.backcast, 0
    if model.recursion == recursions.GARCH:
        recursions.garch_forward(vol, orders, backcast, shocks, variance, begin)
    else:
        recursions.egarch_forward(
            vol, orders, backcast, shocks, variance, work[STATE], work[PRECISION], begin
        )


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
    split, orders, backcast = model.mean_size, model.orders, sample.backcast
    vol, d_vol = theta[split:-3], d_theta[split:-3]
    if model.recursion == recursions.GARCH:
        recursions.garch_backward(
            vol, orders, backcast, shocks, variance, d_shocks, d_variance, d_vol
        )
    else:
        recursions.egarch_backward(
            vol, orders, backcast, shocks, variance, work[STATE], work[PRECISION],
            d_shocks, d_variance, d_vol,
        )  # fmt: skip
    recursions.mean_backward(theta[:split], sample.regressors, shocks, d_shocks, d_theta)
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

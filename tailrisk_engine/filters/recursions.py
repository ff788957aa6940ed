"""What a recursion is, the mean's, and the parts that those of volatility share."""

from typing import NamedTuple, Protocol

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper
from tailrisk_engine.numerics.sqp import dot

# Returns are scaled to unit variance, so only a runaway recursion gets this far.
LOG_VARIANCE_LIMIT = 30.0


class Drivers(NamedTuple):
    """What a recursion reads beside the shocks. A simulation has no days of them."""

    daily: Array  # (drivers, days)
    constants: Array


class Path(NamedTuple):
    shocks: Array
    variance: Array
    state: Array  # this and the next are the recursion's own
    spare: Array
    backcast: float  # the variance assumed before the first day
    bell: int
    table: Array  # the law's constants
    drivers: Drivers


class Slopes(NamedTuple):
    """The gradient of the log-likelihood with respect to each."""

    shocks: Array
    variance: Array
    theta: Array
    table: Array


class Recursion(Protocol):
    """A named tuple of numbers, whose two methods the engine compiles."""

    def forward(self, theta: Array, path: Path, begin: int) -> None:
        """Fill the variance from day `begin`, so that a simulation can go on from a history."""

    def backward(self, theta: Array, path: Path, slopes: Slopes) -> None:
        """Given the slopes in the variance, add those in the shocks and in theta."""


@helper
def _moving_average(theta: Array, count: int) -> tuple[float, float, float]:
    order = len(theta) - count
    return (
        theta[count],
        theta[count + 1] if order > 1 else 0.0,
        theta[count + 2] if order > 2 else 0.0,
    )


@helper
def two_lags(weights: Array) -> tuple[float, float]:
    return weights[0] if len(weights) else 0.0, weights[1] if len(weights) > 1 else 0.0


@helper
def mean_forward(theta: Array, y: Array, regressors: Array, shocks: Array) -> None:
    """e[t] = y[t] − b·x[t] − Σ θ_j e[t−j]; the parameters are b, then θ."""
    count = len(regressors)
    for t in range(len(y)):
        shocks[t] = y[t]
    for i in range(count):
        for t in range(len(y)):
            shocks[t] -= theta[i] * regressors[i, t]
    if len(theta) > count:
        first, second, third = _moving_average(theta, count)
        a = b = c = 0.0
        for t in range(len(y)):
            a, b, c = shocks[t] - third * c - second * b - first * a, a, b
            shocks[t] = a


@helper
def mean_backward(
    theta: Array, regressors: Array, shocks: Array, d_shocks: Array, d_theta: Array
) -> None:
    count = len(regressors)
    if len(theta) > count:
        first, second, third = _moving_average(theta, count)
        a = b = c = 0.0
        for t in range(len(shocks) - 1, -1, -1):
            a, b, c = d_shocks[t] - third * c - second * b - first * a, a, b
            d_shocks[t] = a
        for j in range(len(theta) - count):
            d_theta[count + j] -= dot(d_shocks[j + 1 :], shocks)
    for i in range(count):
        d_theta[i] -= dot(d_shocks, regressors[i])


@helper
def persist_forward(beta: Array, before: float, state: Array, begin: int) -> None:
    """Add Σ β_j state[t−j] to a state that already holds the day's news."""
    if len(beta):
        first, second = two_lags(beta)
        a, b = state[begin - 1] if begin else before, state[begin - 2] if begin > 1 else before
        for t in range(begin, len(state)):
            a, b = state[t] + second * b + first * a, a
            state[t] = a


@helper
def add_lag_gradient(before: float, state: Array, d_state: Array, d_beta: Array) -> None:
    for j in range(len(d_beta)):
        d_beta[j] += dot(d_state[j + 1 :], state)
        for t in range(j + 1):
            d_beta[j] += d_state[t] * before


@helper
def persist_backward(
    beta: Array, before: float, state: Array, d_state: Array, d_beta: Array
) -> None:
    if len(beta):
        first, second = two_lags(beta)
        a = b = 0.0
        for t in range(len(state) - 1, -1, -1):
            a, b = d_state[t] + second * b + first * a, a
            d_state[t] = a
    add_lag_gradient(before, state, d_state, d_beta)

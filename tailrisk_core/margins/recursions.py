"""Mean and variance recursions in arch's parameterisation, each with its reverse-mode gradient.

A forward pass fills days `begin` onward, so that a simulation can go on from a fitted history.
A backward pass takes the gradient with respect to its outputs and adds that of its inputs.
Volatility parameters are ordered ω, α₁..α_p, γ₁..γ_o, β₁..β_q.
"""

import math

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.compiled import helper
from tailrisk_core.numerics.special import prompt_exp
from tailrisk_core.numerics.sqp import dot

GARCH, EGARCH, APARCH, SCORE, KALMAN = range(5)

Orders = tuple[int, int, int]

_MEAN_ABSOLUTE_NORMAL = math.sqrt(2 / math.pi)
# Returns are scaled to unit variance, so only a runaway recursion gets this far.
LOG_VARIANCE_LIMIT = 30.0


@helper
def _moving_average(theta: Array, count: int) -> tuple[float, float, float]:
    order = len(theta) - count
    return (
        theta[count],
        theta[count + 1] if order > 1 else 0.0,
        theta[count + 2] if order > 2 else 0.0,
    )


@helper
def _two_lags(weights: Array) -> tuple[float, float]:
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
        first, second = _two_lags(beta)
        a, b = state[begin - 1] if begin else before, state[begin - 2] if begin > 1 else before
        for t in range(begin, len(state)):
            a, b = state[t] + second * b + first * a, a
            state[t] = a


@helper
def _add_lag_gradient(before: float, state: Array, d_state: Array, d_beta: Array) -> None:
    for j in range(len(d_beta)):
        d_beta[j] += dot(d_state[j + 1 :], state)
        for t in range(j + 1):
            d_beta[j] += d_state[t] * before


@helper
def persist_backward(
    beta: Array, before: float, state: Array, d_state: Array, d_beta: Array
) -> None:
    if len(beta):
        first, second = _two_lags(beta)
        a = b = 0.0
        for t in range(len(state) - 1, -1, -1):
            a, b = d_state[t] + second * b + first * a, a
            d_state[t] = a
    _add_lag_gradient(before, state, d_state, d_beta)


@helper
def garch_forward(
    theta: Array, orders: Orders, backcast: float, shocks: Array, variance: Array, begin: int
) -> None:
    """σ²[t] = ω + Σ (α_j + γ_j·1{e < 0}) e²[t−j] + Σ β_j σ²[t−j]."""
    p, o, _ = orders
    for t in range(begin, len(shocks)):
        variance[t] = theta[0]
    for j in range(p):
        alpha, gamma = theta[1 + j], theta[1 + p + j] if o else 0.0
        for t in range(begin, j + 1):
            variance[t] += (alpha + 0.5 * gamma) * backcast
        first = max(begin, j + 1)
        later, earlier = variance[first:], shocks[first - 1 - j :]
        for t in range(len(later)):
            later[t] += (alpha + gamma if earlier[t] < 0 else alpha) * earlier[t] * earlier[t]
    persist_forward(theta[1 + p + o :], backcast, variance, begin)


@helper
def garch_backward(
    theta: Array,
    orders: Orders,
    backcast: float,
    shocks: Array,
    variance: Array,
    d_shocks: Array,
    d_variance: Array,
    d_theta: Array,
) -> None:
    p, o, _ = orders
    persist_backward(theta[1 + p + o :], backcast, variance, d_variance, d_theta[1 + p + o :])
    d_omega = 0.0
    for t in range(len(shocks)):
        d_omega += d_variance[t]
    d_theta[0] += d_omega
    for j in range(p):
        alpha, gamma = theta[1 + j], theta[1 + p + j] if o else 0.0
        d_alpha = 0.0
        for t in range(j + 1):
            d_alpha += d_variance[t] * backcast
        d_gamma = 0.5 * d_alpha
        later = d_variance[j + 1 :]
        for t in range(len(later)):
            pull = later[t] * shocks[t]
            d_alpha += pull * shocks[t]
            d_gamma += pull * min(shocks[t], 0.0)
            d_shocks[t] += 2 * pull * (alpha + gamma if shocks[t] < 0 else alpha)
        d_theta[1 + j] += d_alpha
        if o:
            d_theta[1 + p + j] += d_gamma


@helper
def egarch_forward(
    theta: Array,
    orders: Orders,
    backcast: float,
    shocks: Array,
    variance: Array,
    log_variance: Array,
    precision: Array,
    begin: int,
) -> None:
    """log σ²[t] = ω + Σ α_j (|z[t−j]| − √(2/π)) + Σ γ_j z[t−j] + Σ β_j log σ²[t−j]."""
    p, o, _ = orders
    (alpha, alpha2), (gamma, gamma2) = _two_lags(theta[1 : 1 + p]), _two_lags(theta[1 + p :][:o])
    beta, beta2 = _two_lags(theta[1 + p + o :])
    # Each day waits for the last one's exponential, so all else is kept out of that chain.
    a = log_variance[begin - 1] if begin > 0 else math.log(backcast)
    b = log_variance[begin - 2] if begin > 1 else math.log(backcast)
    last = precision[begin - 1] if begin > 0 else 0.0
    for t in range(begin, len(shocks)):
        level, news = theta[0] + beta2 * b, 0.0
        if t > 0:
            level -= alpha * _MEAN_ABSOLUTE_NORMAL
            news = alpha * abs(shocks[t - 1]) + gamma * shocks[t - 1]
        if p > 1 and t > 1:
            z = shocks[t - 2] * precision[t - 2]
            level += alpha2 * (abs(z) - _MEAN_ABSOLUTE_NORMAL) + gamma2 * z
        a, b = level + beta * a + news * last, a
        if not abs(a) < LOG_VARIANCE_LIMIT:
            for later in range(t, len(shocks)):
                log_variance[later] = precision[later] = variance[later] = math.nan
            return
        last = prompt_exp(-0.5 * a)
        log_variance[t], precision[t], variance[t] = a, last, 1 / (last * last)


@helper
def egarch_backward(
    theta: Array,
    orders: Orders,
    backcast: float,
    shocks: Array,
    variance: Array,
    log_variance: Array,
    precision: Array,
    d_shocks: Array,
    d_variance: Array,
    d_theta: Array,
) -> None:
    p, o, _ = orders
    (alpha, alpha2), (gamma, gamma2) = _two_lags(theta[1 : 1 + p]), _two_lags(theta[1 + p :][:o])
    beta, beta2 = _two_lags(theta[1 + p + o :])
    d_level = d_variance
    a = b = d_omega = 0.0
    for t in range(len(shocks) - 1, -1, -1):
        z = shocks[t] * precision[t]
        first = beta - 0.5 * (alpha * abs(z) + gamma * z)
        second = beta2 - 0.5 * (alpha2 * abs(z) + gamma2 * z)
        a, b = d_variance[t] * variance[t] + second * b + first * a, a
        d_level[t] = a
        d_omega += a
    d_theta[0] += d_omega
    for j in range(p):
        alpha, gamma = theta[1 + j], theta[1 + p + j]
        d_alpha = d_gamma = 0.0
        later = d_level[j + 1 :]
        for t in range(len(later)):
            z = shocks[t] * precision[t]
            d_alpha += later[t] * (abs(z) - _MEAN_ABSOLUTE_NORMAL)
            d_gamma += later[t] * z
            d_shocks[t] += later[t] * precision[t] * (alpha * math.copysign(1.0, z) + gamma)
        d_theta[1 + j] += d_alpha
        d_theta[1 + p + j] += d_gamma
    _add_lag_gradient(math.log(backcast), log_variance, d_level, d_theta[1 + p + o :])

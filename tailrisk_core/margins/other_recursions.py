"""The APARCH, score-driven and stochastic-volatility recursions; conventions as in `recursions`."""

import math

from tailrisk_core.margins import law_kernel
from tailrisk_core.margins.law_kernel import SHAPE, STEEPNESS
from tailrisk_core.margins.recursions import (
    LOG_VARIANCE_LIMIT,
    Orders,
    persist_backward,
    persist_forward,
)
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.compiled import helper
from tailrisk_core.numerics.special import exp, log

_TINY = 1e-100
LOG_SQUARE_NOISE = math.pi**2 / 2  # the variance of log z² for a normal z


@helper
def aparch_forward(
    theta: Array,
    orders: Orders,
    backcast: float,
    shocks: Array,
    variance: Array,
    power: Array,
    begin: int,
) -> None:
    """σ^δ[t] = ω + Σ α_j (|e| − γ_j e)^δ[t−j] + Σ β_j σ^δ[t−j]; δ is the last parameter."""
    p, delta = orders[0], theta[-1]
    before = backcast ** (delta / 2)
    for t in range(begin, len(shocks)):
        power[t] = theta[0]
    for j in range(p):
        alpha, gamma = theta[1 + j], theta[1 + p + j]
        for t in range(begin, j + 1):
            power[t] += alpha * before
        first = max(begin, j + 1)
        later, earlier = power[first:], shocks[first - 1 - j :]
        for t in range(len(later)):
            later[t] += alpha * exp(delta * log(abs(earlier[t]) - gamma * earlier[t] + _TINY))
    persist_forward(theta[1 + 2 * p : -1], before, power, begin)
    later, out = power[begin:], variance[begin:]
    for t in range(len(later)):
        out[t] = exp(2 / delta * log(later[t]))


@helper
def aparch_backward(
    theta: Array,
    orders: Orders,
    backcast: float,
    shocks: Array,
    variance: Array,
    power: Array,
    d_shocks: Array,
    d_power: Array,
    d_theta: Array,
) -> None:
    """`d_power` comes in as the gradient with respect to the variance."""
    p, _, q = orders
    delta = theta[-1]
    before = backcast ** (delta / 2)
    d_omega = d_delta = d_before = 0.0
    for t in range(len(shocks)):
        pull = d_power[t] * variance[t] * 2 / delta
        d_delta -= pull * log(power[t]) / delta
        d_power[t] = pull / power[t]
    persist_backward(theta[1 + 2 * p : -1], before, power, d_power, d_theta[1 + 2 * p : -1])
    for t in range(len(shocks)):
        d_omega += d_power[t]
    for j in range(q):
        for t in range(j + 1):
            d_before += theta[1 + 2 * p + j] * d_power[t]
    for j in range(p):
        alpha, gamma = theta[1 + j], theta[1 + p + j]
        d_alpha = d_gamma = 0.0
        for t in range(j + 1):
            d_alpha += d_power[t] * before
            d_before += d_power[t] * alpha
        later = d_power[j + 1 :]
        for t in range(len(later)):
            news = abs(shocks[t]) - gamma * shocks[t] + _TINY
            log_news = log(news)
            pull = later[t] * exp(delta * log_news)
            d_alpha += pull
            d_delta += pull * alpha * log_news
            d_news = pull * alpha * delta / news if shocks[t] != 0 else 0.0
            d_gamma -= d_news * shocks[t]
            d_shocks[t] += d_news * ((-1.0 if shocks[t] < 0 else 1.0) - gamma)
        d_theta[1 + j] += d_alpha
        d_theta[1 + p + j] += d_gamma
    d_theta[0] += d_omega
    d_theta[-1] += d_delta + d_before * before * math.log(backcast) / 2


@helper
def _score(bell: int, table: Array, z: float) -> tuple[float, float, float]:
    """The score of log σ over its information, and its derivatives in log |z| and in ν."""
    side = 1 if z > 0 else 0
    nu, x = table[side, SHAPE], abs(z) * table[side, STEEPNESS]
    if bell == law_kernel.STUDENT:
        share, scaling = x * x / (1 + x * x), (nu + 3) / (2 * nu)
        raw = (nu + 1) * share - 1
        slope = 2 * (nu + 1) * share * (1 - share) * scaling
        return raw * scaling, slope, share * scaling - 1.5 * raw / (nu * nu)
    log_x = math.log(x + _TINY)
    power = math.exp(nu * log_x)
    return power - 1 / nu, nu * power, power * log_x + 1 / (nu * nu)


@helper
def score_forward(
    theta: Array,
    bell: int,
    table: Array,
    backcast: float,
    shocks: Array,
    variance: Array,
    level: Array,
    begin: int,
) -> None:
    """λ′ = δ + φλ + κs + κ*·sign(−e)(s + 1), with λ = log σ (Park and Lee 2022)."""
    for t in range(begin, len(shocks)):
        value = math.log(backcast) / 2
        if t:
            s = _score(bell, table, shocks[t - 1] / math.sqrt(variance[t - 1]))[0]
            sign = -1.0 if shocks[t - 1] > 0 else 1.0
            value = theta[0] + theta[1] * level[t - 1] + theta[2] * s + theta[3] * sign * (s + 1)
        level[t] = value if abs(2 * value) < LOG_VARIANCE_LIMIT else math.nan
        variance[t] = math.exp(2 * level[t])


@helper
def score_backward(
    theta: Array,
    bell: int,
    table: Array,
    shocks: Array,
    variance: Array,
    level: Array,
    d_shocks: Array,
    d_variance: Array,
    d_theta: Array,
    d_table: Array,
) -> None:
    carried = 0.0
    for t in range(len(shocks) - 1, 0, -1):
        pull, shock = carried + 2 * d_variance[t] * variance[t], shocks[t - 1]
        s, by_size, by_shape = _score(bell, table, shock / math.sqrt(variance[t - 1]))
        side, sign = (1, -1.0) if shock > 0 else (0, 1.0)
        d_theta[0] += pull
        d_theta[1] += pull * level[t - 1]
        d_theta[2] += pull * s
        d_theta[3] += pull * sign * (s + 1)
        d_score = pull * (theta[2] + theta[3] * sign)
        d_table[side, SHAPE] += d_score * by_shape
        d_table[side, STEEPNESS] += d_score * by_size
        d_shocks[t - 1] += d_score * by_size / shock if shock != 0 else 0.0
        carried = pull * theta[1] - d_score * by_size


@helper
def kalman_forward(
    theta: Array, shocks: Array, variance: Array, state: Array, spread: Array, begin: int
) -> None:
    """log e² = κ + a + noise, with a an AR(1) of (φ, σ²). The variance is c·eᵃ.

    The state is the one predicted from earlier days. A shock of zero has no logarithm, and counts
    as a missing day. The parameters are κ, φ, σ² and c.
    """
    kappa, phi, noise = theta[0], theta[1], theta[2]
    for t in range(begin, len(shocks)):
        a, uncertainty = 0.0, noise / (1 - phi * phi)
        if t:
            a, uncertainty = state[t - 1], spread[t - 1]
            if shocks[t - 1] != 0:
                gain = uncertainty / (uncertainty + LOG_SQUARE_NOISE)
                a += gain * (2 * math.log(abs(shocks[t - 1])) - kappa - a)
                uncertainty *= 1 - gain
            a, uncertainty = phi * a, phi * phi * uncertainty + noise
        state[t], spread[t], variance[t] = a, uncertainty, theta[3] * math.exp(a)

"""Compiled maximum likelihood for the six classic copula families.

pyvinecopulib gives the same estimates, but its Student fit alone outlasts a whole backtest day.
Each search runs in a coordinate in which the likelihood is nearly quadratic, within its bounds.
"""

import math

import numpy as np

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.compiled import helper, kernel
from tailrisk_core.numerics.scalar_search import minimise_scalar
from tailrisk_core.numerics.special import exp, log
from tailrisk_core.numerics.student import fill_t_scores

# Positions in CLASSIC_FAMILIES.
_GAUSSIAN, _STUDENT, _CLAYTON, _GUMBEL, _FRANK, _JOE = range(6)
_RHO_LIMIT = math.atanh(0.9999)


@helper
def _parameter(family: int, position: float) -> float:
    if family == _GAUSSIAN:
        return math.tanh(position)
    if family == _CLAYTON:
        return max(2 * math.expm1(position), 1e-6)
    if family == _FRANK:
        return math.copysign(max(abs(6 * math.sinh(position)), 1e-6), position)
    return math.exp(position)


@helper
def _objective(position: float, data: tuple[int, Array, Array]) -> float:
    """Minus the log-likelihood. `a` and `b` are the data as `_fit_one_parameter` prepares them."""
    family, a, b = data
    theta, n = _parameter(family, position), len(a)
    total = 0.0
    if family == _GAUSSIAN:
        for i in range(n):
            total += theta * (2 * a[i] * b[i] - theta * (a[i] * a[i] + b[i] * b[i]))
        total = total / (2 * (1 - theta * theta)) - n / 2 * math.log(1 - theta * theta)
    elif family == _CLAYTON:
        for i in range(n):  # a ≥ b are −log u and −log v
            rest = log(1 + exp(theta * (b[i] - a[i])) - exp(-theta * a[i]))
            total += (1 + theta) * b[i] - theta * a[i] - (2 + 1 / theta) * rest
        total += n * math.log1p(theta)
    elif family == _GUMBEL:
        for i in range(n):  # a ≥ b are log(−log u) and log(−log v)
            log_sum = log(1 + exp(theta * (b[i] - a[i])))
            norm = exp(a[i] + log_sum / theta)
            total += (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log_sum - norm
            total += log(norm + (theta - 1))
    elif family == _FRANK:
        size = abs(theta)
        whole = math.exp(-size)
        for i in range(n):  # negative dependence is positive dependence with v reflected
            v = b[i] if theta > 0 else 1 - b[i]
            x, y = exp(-size * a[i]), exp(-size * v)
            total -= size * (a[i] + v) + 2 * log(x * (1 - y) + (y - whole))
        total += n * math.log(size * (1 - whole))
    else:
        for i in range(n):  # a ≥ b are log(1 − u) and log(1 − v)
            x = exp(theta * a[i])
            rest = 1 + exp(theta * (b[i] - a[i])) * (1 - x)
            total += (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log(rest)
            total += log(max(theta - 1 + x * rest, 1e-30))
    return -total


@helper
def _fit_one_parameter(
    family: int, rotation: int, points: Array, scores: Array, tau: float
) -> tuple[float, float]:
    """The search starts from the sample's Kendall's τ."""
    n = len(points) // 2
    a, b = np.empty(n), np.empty(n)
    u, v = (scores[:n], scores[n:]) if family == _GAUSSIAN else (points[:n], points[n:])
    for i in range(n):
        a[i] = 1 - u[i] if rotation == 90 or rotation == 180 else u[i]
        b[i] = 1 - v[i] if rotation >= 180 else v[i]
    start, low, constant = -math.log(1 - abs(tau)), 0.0, 0.0
    if family == _GAUSSIAN:
        start, low, high = math.atanh(math.sin(math.pi / 2 * tau)), -_RHO_LIMIT, _RHO_LIMIT
    elif family == _FRANK:
        start, high = math.asinh(1.5 * tau / (1 - tau * tau) ** 0.7), math.asinh(35 / 6)
        low = -high
    elif family == _JOE:
        start, high = 1.25 * start, math.log(30)
        for i in range(n):
            a[i], b[i] = log(1 - min(a[i], b[i])), log(1 - max(a[i], b[i]))
    else:
        for i in range(n):
            a[i], b[i] = -log(min(a[i], b[i])), -log(max(a[i], b[i]))
        if family == _CLAYTON:
            start, high = 0.8 * start, math.log(15)
        else:
            high = math.log(50)
            for i in range(n):
                constant += a[i] + b[i]
                a[i], b[i] = log(a[i]), log(b[i])
    position, value = minimise_scalar(_objective, (family, a, b), start, 0.03, low, high, 1e-4)
    return _parameter(family, position), constant - value


@helper
def _student_in_rho(position: float, data: tuple[float, Array, Array]) -> float:
    nu, x, y = data
    rho = math.tanh(position)
    spread, total = 1 - rho * rho, 0.0
    for i in range(len(x)):
        total += log(1 + (x[i] * x[i] + y[i] * y[i] - 2 * rho * x[i] * y[i]) / (nu * spread))
    return len(x) / 2 * math.log(spread) + (nu + 2) / 2 * total


@helper
def _student_profile(inverse_nu: float, data: tuple[Array, Array, Array]) -> float:
    """Minus the log-likelihood at the best ρ for this ν. `rho` carries atanh ρ in and out."""
    normal_scores, t_scores, rho = data
    nu, n = 1 / inverse_nu, len(t_scores) // 2
    margins = fill_t_scores(nu, normal_scores, t_scores)
    rho[0], value = minimise_scalar(
        _student_in_rho,
        (nu, t_scores[:n], t_scores[n:]),
        rho[0],
        0.01,
        -_RHO_LIMIT,
        _RHO_LIMIT,
        1e-5,
    )
    constant = math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma(nu / 2 + 0.5)
    return value - n * constant - (nu + 1) / 2 * margins


@kernel
def fit_classic(candidates: Array, points: Array, scores: Array, tau: float) -> Array:
    """For each (family, rotation), the log-likelihood, the first parameter and Student's ν.

    `points` holds all of u and then all of v, and `scores` their normal scores.
    """
    tau = min(max(tau, -0.99), 0.99)
    found = np.empty((len(candidates), 3))
    for k in range(len(candidates)):
        family, rotation = candidates[k, 0], candidates[k, 1]
        if family == _STUDENT:
            rho = np.empty(1)
            rho[0] = math.atanh(math.sin(math.pi / 2 * tau))
            data = (scores, np.empty(len(scores)), rho)
            inverse_nu, _ = minimise_scalar(_student_profile, data, 0.08, 0.06, 0.02, 0.5, 5e-5)
            found[k, 0] = -_student_profile(inverse_nu, data)
            found[k, 1], found[k, 2] = math.tanh(rho[0]), 1 / inverse_nu
        else:
            found[k, 1], found[k, 0] = _fit_one_parameter(family, rotation, points, scores, tau)
    return found

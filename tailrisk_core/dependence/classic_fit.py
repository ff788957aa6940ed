"""Compiled maximum likelihood for the six classic copula families, unrotated.

pyvinecopulib gives the same estimates, but its Student fit alone outlasts a whole backtest day.
Each search runs in a coordinate in which the likelihood is nearly quadratic, within its bounds.
"""

import math

import numpy as np
from scipy import special

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.compiled import helper, kernel
from tailrisk_core.numerics.scalar_search import minimise_scalar
from tailrisk_core.numerics.special import sum_of_logs
from tailrisk_core.numerics.student import fill_t_scores

_GAUSSIAN, _CLAYTON, _GUMBEL, _FRANK, _JOE = range(5)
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
def _objective(position: float, data: tuple[int, Array, Array, Array]) -> float:
    """Minus the log-likelihood. `a` and `b` are the data as `fit_classic` prepares them."""
    family, a, b, terms = data
    theta, n = _parameter(family, position), len(a)
    total = 0.0
    if family == _GAUSSIAN:
        for i in range(n):
            total += theta * (2 * a[i] * b[i] - theta * (a[i] * a[i] + b[i] * b[i]))
        total = total / (2 * (1 - theta * theta)) - n / 2 * math.log(1 - theta * theta)
    elif family == _CLAYTON:
        for i in range(n):  # a ≥ b are −log u and −log v
            terms[i] = 1 + math.exp(theta * (b[i] - a[i])) - math.exp(-theta * a[i])
            total += (1 + theta) * b[i] - theta * a[i]
        total += n * math.log1p(theta) - (2 + 1 / theta) * sum_of_logs(terms)
    elif family == _GUMBEL:
        for i in range(n):  # a ≥ b are log(−log u) and log(−log v)
            log_sum = math.log(1 + math.exp(theta * (b[i] - a[i])))
            norm = math.exp(a[i] + log_sum / theta)
            terms[i] = norm + theta - 1
            total += (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log_sum - norm
        total += sum_of_logs(terms)
    elif family == _FRANK:
        size = abs(theta)
        whole = math.exp(-size)
        for i in range(n):  # negative dependence is positive dependence with v reflected
            v = b[i] if theta > 0 else 1 - b[i]
            x, y = math.exp(-size * a[i]), math.exp(-size * v)
            terms[i] = x * (1 - y) + (y - whole)
            total -= size * (a[i] + v)
        total += n * math.log(size * (1 - whole)) - 2 * sum_of_logs(terms)
    else:
        for i in range(n):  # a ≥ b are log(1 − u) and log(1 − v)
            x, ratio = math.exp(theta * a[i]), math.exp(theta * (b[i] - a[i]))
            terms[i] = 1 + ratio * (1 - x)
            total += (theta - 1) * b[i] - theta * a[i]
            terms[n + i] = max(theta - 1 + x * terms[i], 1e-30)
        total += (1 / theta - 2) * sum_of_logs(terms[:n]) + sum_of_logs(terms[n:])
    return -total


@kernel
def _fit_one_parameter(
    family: int, a: Array, b: Array, start: float, low: float, high: float
) -> tuple[float, float]:
    data = (family, a, b, np.empty(len(a) * (2 if family == _JOE else 1)))
    position, value = minimise_scalar(_objective, data, start, 0.03, low, high, 1e-4)
    return _parameter(family, position), -value


@helper
def _student_in_rho(position: float, data: tuple[float, Array, Array, Array]) -> float:
    nu, x, y, terms = data
    rho = math.tanh(position)
    spread = 1 - rho * rho
    for i in range(len(x)):
        terms[i] = 1 + (x[i] * x[i] + y[i] * y[i] - 2 * rho * x[i] * y[i]) / (nu * spread)
    return len(x) / 2 * math.log(spread) + (nu + 2) / 2 * sum_of_logs(terms)


@helper
def _student_profile(inverse_nu: float, data: tuple[Array, Array, Array, Array]) -> float:
    """Minus the log-likelihood at the best ρ for this ν. `rho` carries atanh ρ in and out."""
    normal_scores, t_scores, terms, rho = data
    nu, n = 1 / inverse_nu, len(terms)
    margins = fill_t_scores(nu, normal_scores, t_scores)
    pair = (nu, t_scores[:n], t_scores[n:], terms)
    rho[0], value = minimise_scalar(
        _student_in_rho, pair, rho[0], 0.01, -_RHO_LIMIT, _RHO_LIMIT, 1e-5
    )
    constant = math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma(nu / 2 + 0.5)
    return value - n * constant - (nu + 1) / 2 * margins


@kernel
def _fit_student(normal_scores: Array, start: float) -> tuple[float, float, float]:
    rho = np.empty(1)
    rho[0] = start
    data = (normal_scores, np.empty(len(normal_scores)), np.empty(len(normal_scores) // 2), rho)
    inverse_nu, _ = minimise_scalar(_student_profile, data, 0.08, 0.06, 1 / 50, 1 / 2, 5e-5)
    value = _student_profile(inverse_nu, data)
    return math.tanh(rho[0]), 1 / inverse_nu, -value


def fit_classic(family: str, u: Array, v: Array, tau: float) -> tuple[tuple[float, ...], float]:
    """The parameters and the log-likelihood. The search starts from the sample's Kendall's τ."""
    tau = min(max(tau, -0.99), 0.99)
    elliptical = math.atanh(math.sin(math.pi / 2 * tau))
    archimedean = -math.log(1 - abs(tau))
    constant = 0.0
    if family == "student":
        rho, nu, loglik = _fit_student(special.ndtri(np.concatenate((u, v))), elliptical)
        return (rho, nu), loglik
    if family == "gaussian":
        search = (
            _GAUSSIAN,
            special.ndtri(u),
            special.ndtri(v),
            elliptical,
            -_RHO_LIMIT,
            _RHO_LIMIT,
        )
    elif family == "frank":
        limit = math.asinh(35 / 6)
        search = (_FRANK, u, v, math.asinh(1.5 * tau / (1 - tau * tau) ** 0.7), -limit, limit)
    else:
        small, large = np.minimum(u, v), np.maximum(u, v)
        if family == "joe":
            a, b = np.log(1 - small), np.log(1 - large)
            search = (_JOE, a, b, 1.25 * archimedean, 0.0, math.log(30))
        elif family == "clayton":
            search = (
                _CLAYTON,
                -np.log(small),
                -np.log(large),
                0.8 * archimedean,
                0.0,
                math.log(15),
            )
        else:
            a, b = -np.log(small), -np.log(large)
            constant = float((a + b).sum())
            search = (_GUMBEL, np.log(a), np.log(b), archimedean, 0.0, math.log(50))
    theta, loglik = _fit_one_parameter(*search)
    return (theta,), loglik + constant

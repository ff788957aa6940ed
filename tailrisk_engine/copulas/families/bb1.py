"""Joe's (1997) BB1, φ = (u^−θ − 1)^δ. It has a fit of its own since backtests use it daily."""

import math

import numpy as np

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.numerics.arrays import Array, inside_unit
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.logs import log_add, softplus
from tailrisk_engine.numerics.special import exp, expm1, log
from tailrisk_engine.numerics.sqp import box, minimise

_BOUNDS = {"θ": (1e-4, 7.0), "δ": (1.0, 7.0)}
_ROWS, _LIMITS = box(list(_BOUNDS.values()))


@helper
def _objective(x: Array, gradient: Array, data: tuple[Array, Array]) -> float:
    """The data are −log u and −log v, the larger first. r is (φ(u) + φ(v))^(1/δ)."""
    (large, small), theta, delta = data, x[0], x[1]
    total = by_theta = by_delta = 0.0
    for i in range(len(large)):
        a, b = expm1(theta * large[i]), expm1(theta * small[i])
        log_a, log_b, both = log(a), log(b), large[i] + small[i]
        slope_a, slope_b = large[i] * (1 + 1 / a), small[i] * (1 + 1 / b)
        ratio = exp(delta * (log_b - log_a))
        excess, share = log(1 + ratio) / delta, ratio / (1 + ratio)
        r, log_r = a * exp(excess), log_a + excess
        factor, log_sum = theta * (delta - 1) + (theta * delta + 1) * r, log(1 + r)
        total += (1 - 2 * delta) * log_r - (1 / theta + 2) * log_sum + log(factor)
        total += (delta - 1) * (log_a + log_b) + (theta + 1) * both
        by_log_r = 1 - 2 * delta + r * ((theta * delta + 1) / factor - (1 / theta + 2) / (1 + r))
        by_theta += by_log_r * (slope_a + share * (slope_b - slope_a)) + log_sum / (theta * theta)
        by_theta += (delta - 1 + delta * r) / factor + (delta - 1) * (slope_a + slope_b) + both
        by_delta += by_log_r * (share * (log_b - log_a) - excess) / delta
        by_delta += theta * (1 + r) / factor + log_a + log_b - 2 * log_r
    gradient[0], gradient[1] = -by_theta, -by_delta
    return -total


class Bb1(Family):
    label, bounds, moving = "BB1", _BOUNDS, tuple(_BOUNDS.values())

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        large, small, x = np.empty(len(u)), np.empty(len(u)), np.empty(2)
        for i in range(len(u)):
            large[i], small[i] = -math.log(min(u[i], v[i])), -math.log(max(u[i], v[i]))
        x[0], x[1] = min(2 * (1 - tau) ** -0.4 - 1.99, 6.0), min((1 - tau) ** -0.6 + 0.01, 6.0)
        value, _ = minimise(_objective, (large, small), x, _ROWS, _LIMITS)
        return (min(max(x[0], 1e-4), 7.0), min(max(x[1], 1.0), 7.0)), -value

    def _logs(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """The logs of u^−θ − 1, of v^−θ − 1, and of r."""
        theta, delta = self.parameters
        a, b = (np.log(np.expm1(-theta * np.log(x))) for x in (u, v))
        return a, b, log_add(delta * a, delta * b) / delta

    def log_density(self, u: Array, v: Array) -> Array:
        (theta, delta), (a, b, log_r) = self.parameters, self._logs(u, v)
        factor = np.log(theta * (delta - 1) + (theta * delta + 1) * np.exp(log_r))
        joint = (1 - 2 * delta) * log_r - (1 / theta + 2) * softplus(log_r) + factor
        return np.asarray(joint + (delta - 1) * (a + b) - (theta + 1) * np.log(u * v))

    def cdf(self, u: Array, v: Array) -> Array:
        log_r = self._logs(inside_unit(u), inside_unit(v))[2]
        return np.asarray(np.exp(-softplus(log_r) / self.theta))

    def h(self, u: Array, v: Array) -> Array:
        (theta, delta), (a, _, log_r) = self.parameters, self._logs(u, v)
        growth = softplus(log_r) + theta * np.log(u)
        return np.asarray(np.exp((delta - 1) * (a - log_r) - (1 + 1 / theta) * growth))

    def h_inverse(self, u: Array, p: Array) -> Array:
        # With s = log(r/(u^−θ − 1)) and g = 1 − u^θ, solve (1 + 1/θ)·log(1 + g(eˢ − 1)) + (δ − 1)s
        # = −log p. It is convex, as the Gumbel's is, and is started to the right of the root too.
        theta, delta = self.parameters
        power, target, first = 1 + 1 / theta, -np.log(p), np.expm1(-theta * np.log(u))
        g = first / (1 + first)
        s = np.minimum(np.log1p(np.expm1(target / power) / g), target / (power * g + (delta - 1)))
        for _ in range(40):
            grown = g * np.expm1(s)
            miss = power * np.log1p(grown) + (delta - 1) * s - target
            step = miss / (power * (grown + g) / (1 + grown) + (delta - 1))
            s = s - step
            if step.max() < 1e-5:
                break
        second = first * np.exp(s) * (-np.expm1(-delta * s)) ** (1 / delta)
        return np.asarray(np.exp(-np.log1p(second) / theta))

    def tau(self) -> float:
        theta, delta = self.parameters
        return float(1 - 2 / (delta * (theta + 2)))

    def tail_dependence(self) -> tuple[float, float]:
        theta, delta = self.parameters
        return float(2 ** (-1 / (theta * delta))), float(2 - 2 ** (1 / delta))

import math

import numpy as np

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.numerics.arrays import Array, pointwise
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.scalar_search import minimise_scalar
from tailrisk_engine.numerics.special import exp, expm1, log, log1p


@helper
def _objective(position: float, data: tuple[Array, Array]) -> float:
    (a, b), theta, total = data, math.exp(position), 0.0
    for i in range(len(a)):
        log_sum = log(1 + exp(theta * (b[i] - a[i])))
        norm = exp(a[i] + log_sum / theta)
        total += (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log_sum - norm
        total += log(norm + (theta - 1))
    return -total


@kernel
def _inverse(theta: float, u: Array, p: Array) -> Array:
    # With s = log(norm/x), solve x(eˢ − 1) + (θ − 1)s = −log p. It is convex, and each of its
    # terms alone gives a start to the right of the root, so Newton's steps cannot overshoot.
    x, target, s = np.empty(len(u)), np.empty(len(u)), np.empty(len(u))
    for i in range(len(u)):
        x[i], target[i] = -log(u[i]), -log(p[i])
        s[i] = min(log1p(target[i] / x[i]), target[i] / (x[i] + (theta - 1)))
    for _ in range(40):
        moving = 0
        for i in range(len(u)):
            grown = x[i] * expm1(s[i])
            step = (grown + (theta - 1) * s[i] - target[i]) / (grown + x[i] + (theta - 1))
            s[i] -= step
            moving += step >= 1e-5
        if not moving:
            break
    for i in range(len(u)):
        s[i] = exp(-x[i] * exp(s[i] + log(max(-expm1(-theta * s[i]), 1e-300)) / theta))
    return s


class Gumbel(Family):
    label, bounds, moving = "Gumbel", {"θ": (1, 50)}, ((1, 15),)  # moves to τ ≈ 0.9

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        a, b, start, constant = np.empty(len(u)), np.empty(len(u)), -math.log(1 - tau), 0.0
        for i in range(len(u)):
            x, y = -log(min(u[i], v[i])), -log(max(u[i], v[i]))
            a[i], b[i] = log(x), log(y)
            constant += x + y
        best, value = minimise_scalar(_objective, (a, b), start, 0.03, 0.0, math.log(50), 1e-4)
        return (math.exp(best),), constant - value

    def _norm(self, u: Array, v: Array) -> Array:
        x, y = -np.log(u), -np.log(v)
        large = np.maximum(x, y)
        return np.asarray(
            large * (1 + (np.minimum(x, y) / large) ** self.theta) ** (1 / self.theta)
        )

    def log_density(self, u: Array, v: Array) -> Array:
        x, y, norm = -np.log(u), -np.log(v), self._norm(u, v)
        powers = (self.theta - 1) * np.log(x * y / (norm * norm))
        return np.asarray(x + y - norm + powers + np.log1p((self.theta - 1) / norm))

    def cdf(self, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(-self._norm(u, v)))

    def h(self, u: Array, v: Array) -> Array:
        norm = self._norm(u, v)
        return np.asarray(np.exp(-norm) / u * (-np.log(u) / norm) ** (self.theta - 1))

    def h_inverse(self, u: Array, p: Array) -> Array:
        return pointwise(_inverse, float(self.theta), u, p)

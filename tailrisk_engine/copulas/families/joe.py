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
        x = exp(theta * a[i])
        rest = 1 + exp(theta * (b[i] - a[i])) * (1 - x)
        total += (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log(rest)
        total += log(max(theta - 1 + x * rest, 1e-30))
    return -total


@kernel
def _inverse(theta: float, u: Array, p: Array) -> Array:
    # With s the logit of y = (1 − v)^θ and x = (1 − u)^θ, the equation is
    # k·log(1 + eˢ/x) + (1 − k)·log(1 + eˢ) = −log p, which is convex like Gumbel's.
    k = max(1 - 1 / theta, 1e-12)
    x, target, odds = np.empty(len(u)), np.empty(len(u)), np.empty(len(u))
    for i in range(len(u)):
        x[i], target[i] = exp(theta * log(1 - u[i])), -log(p[i])
        odds[i] = min(expm1(target[i]), x[i] * expm1(min(target[i] / k, 700.0)))
    for _ in range(60):
        moving = 0
        for i in range(len(u)):
            excess = k * log1p(odds[i] / x[i]) + (1 - k) * log1p(odds[i]) - target[i]
            step = excess / (odds[i] * (k / (x[i] + odds[i]) + (1 - k) / (1 + odds[i])))
            odds[i] *= exp(-step)
            moving += step >= 1e-5
        if not moving:
            break
    for i in range(len(u)):
        odds[i] = -expm1(-log1p(min(1 / odds[i], 1e300)) / theta)
    return odds


class Joe(Family):
    label, bounds, moving = "Joe", {"θ": (1, 30)}, ((1, 15),)  # moves to τ ≈ 0.9

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        a, b, start = np.empty(len(u)), np.empty(len(u)), -1.25 * math.log(1 - tau)
        for i in range(len(u)):
            a[i], b[i] = log(1 - min(u[i], v[i])), log(1 - max(u[i], v[i]))
        best, value = minimise_scalar(_objective, (a, b), start, 0.03, 0.0, math.log(30), 1e-4)
        return (math.exp(best),), -value

    def log_density(self, u: Array, v: Array) -> Array:
        a, b = np.log1p(-u), np.log1p(-v)
        x, y = np.exp(self.theta * a), np.exp(self.theta * b)
        either = np.maximum(x + y - x * y, 1e-305)
        rest = (1 / self.theta - 2) * np.log(either) + np.log(self.theta - 1 + either)
        return np.asarray((self.theta - 1) * (a + b) + rest)

    def cdf(self, u: Array, v: Array) -> Array:
        x, y = (1 - u) ** self.theta, (1 - v) ** self.theta
        return np.asarray(1 - (x + y - x * y) ** (1 / self.theta))

    def h(self, u: Array, v: Array) -> Array:
        x, y = (1 - u) ** self.theta, (1 - v) ** self.theta
        return np.asarray((1 + y * (1 - x) / x) ** (1 / self.theta - 1) * (1 - y))

    def h_inverse(self, u: Array, p: Array) -> Array:
        return pointwise(_inverse, float(self.theta), u, p)

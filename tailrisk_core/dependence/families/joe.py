import math

import numpy as np

from tailrisk_core.dependence.families.base import Estimate, Family
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.compiled import helper, kernel
from tailrisk_core.numerics.scalar_search import minimise_scalar
from tailrisk_core.numerics.special import exp, log


@helper
def _objective(position: float, data: tuple[Array, Array]) -> float:
    (a, b), theta, total = data, math.exp(position), 0.0
    for i in range(len(a)):
        x = exp(theta * a[i])
        rest = 1 + exp(theta * (b[i] - a[i])) * (1 - x)
        total += (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log(rest)
        total += log(max(theta - 1 + x * rest, 1e-30))
    return -total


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
        # With s the logit of y = (1 − v)^θ and x = (1 − u)^θ, the equation is
        # k·log(1 + eˢ/x) + (1 − k)·log(1 + eˢ) = −log p, which is convex like Gumbel's.
        k, x, target = np.maximum(1 - 1 / self.theta, 1e-12), (1 - u) ** self.theta, -np.log(p)
        plain = np.expm1(target)
        odds = np.minimum(plain, x * np.expm1(np.minimum(target / k, 700)))
        for _ in range(60):
            excess = k * np.log1p(odds / x) + (1 - k) * np.log1p(odds) - target
            step = excess / (odds * (k / (x + odds) + (1 - k) / (1 + odds)))
            odds = odds * np.exp(-step)
            if step.max() < 1e-5:
                break
        return np.asarray(-np.expm1(-np.log1p(1 / odds) / self.theta))

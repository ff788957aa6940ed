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
        log_sum = log(1 + exp(theta * (b[i] - a[i])))
        norm = exp(a[i] + log_sum / theta)
        total += (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log_sum - norm
        total += log(norm + (theta - 1))
    return -total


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
        # With s = log(norm/x), solve x(eˢ − 1) + (θ − 1)s = −log p. It is convex, and each of its
        # terms alone gives a start to the right of the root, so Newton's steps cannot overshoot.
        theta, x, target = self.theta, -np.log(u), -np.log(p)
        s = np.minimum(np.log1p(target / x), target / (x + (theta - 1)))
        for _ in range(40):
            grown = x * np.expm1(s)
            step = (grown + (theta - 1) * s - target) / (grown + x + (theta - 1))
            s = s - step
            if step.max() < 1e-5:
                break
        return np.asarray(np.exp(-x * np.exp(s) * (-np.expm1(-theta * s)) ** (1 / theta)))

import math

import numpy as np

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.scalar_search import minimise_scalar
from tailrisk_engine.numerics.special import exp, log


@helper
def _theta(position: float) -> float:
    return math.copysign(max(abs(6 * math.sinh(position)), 1e-6), position)


@helper
def _objective(position: float, data: tuple[Array, Array]) -> float:
    (a, b), theta, total = data, _theta(position), 0.0
    size, whole = abs(theta), math.exp(-abs(theta))
    for i in range(len(a)):  # negative dependence is positive dependence with v reflected
        v = b[i] if theta > 0 else 1 - b[i]
        x, y = exp(-size * a[i]), exp(-size * v)
        total -= size * (a[i] + v) + 2 * log(x * (1 - y) + (y - whole))
    return -(total + len(a) * math.log(size * (1 - whole)))


class Frank(Family):
    label, bounds, moving, rotates = "Frank", {"θ": (-35, 35)}, ((-35, 35),), False

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        start, high = math.asinh(1.5 * tau / (1 - tau * tau) ** 0.7), math.asinh(35 / 6)
        best, value = minimise_scalar(_objective, (u, v), start, 0.03, -high, high, 1e-4)
        return (_theta(best),), -value

    def _rest(self, u: Array, v: Array) -> Array:
        """(e^−θ − 1) + (e^−θu − 1)(e^−θv − 1), as two terms of one sign."""
        first = np.exp(-self.theta * u) * np.expm1(-self.theta * v)
        return np.asarray(first + np.exp(-self.theta * v) * np.expm1(self.theta * (v - 1)))

    def log_density(self, u: Array, v: Array) -> Array:
        theta, rest = self.theta, self._rest(u, v)
        return np.asarray(np.log(-theta * np.expm1(-theta) / (rest * rest)) - theta * (u + v))

    def cdf(self, u: Array, v: Array) -> Array:
        ratio = np.expm1(-self.theta * u) * np.expm1(-self.theta * v) / np.expm1(-self.theta)
        # Near (1, 1) a large θ rounds 1 + ratio to nothing, so there it is summed from its parts.
        summed = np.log(self._rest(u, v) / np.expm1(-self.theta))
        logs = np.where(ratio > -0.5, np.log1p(np.maximum(ratio, -0.5)), summed)
        return np.asarray(-logs / self.theta)

    def h(self, u: Array, v: Array) -> Array:
        above = np.exp(self.theta * (u - v)) * np.expm1(self.theta * (v - 1))
        return np.asarray(1 / (1 + above / np.expm1(-self.theta * v)))

    def h_inverse(self, u: Array, p: Array) -> Array:
        rest = (1 - p) * np.exp(-self.theta * u)
        return np.asarray(np.log((p + rest) / (p * np.exp(-self.theta) + rest)) / self.theta)

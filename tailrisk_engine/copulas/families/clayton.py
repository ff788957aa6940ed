import math

import numpy as np

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.numerics.arrays import Array, pointwise
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.scalar_search import minimise_scalar
from tailrisk_engine.numerics.special import exp, expm1, log, log1p


@helper
def _theta(position: float) -> float:
    return max(2 * math.expm1(position), 1e-6)


@helper
def _objective(position: float, data: tuple[Array, Array]) -> float:
    (a, b), theta, total = data, _theta(position), 0.0
    for i in range(len(a)):
        rest = log(1 + exp(theta * (b[i] - a[i])) - exp(-theta * a[i]))
        total += (1 + theta) * b[i] - theta * a[i] - (2 + 1 / theta) * rest
    return -(total + len(a) * math.log1p(theta))


@kernel
def _inverse(theta: float, u: Array, p: Array) -> Array:
    v = np.empty(len(u))
    for i in range(len(u)):
        rise = expm1(-theta / (1 + theta) * log(p[i])) * exp(-theta * log(u[i]))
        v[i] = exp(-log1p(min(rise, 1e300)) / theta)
    return v


class Clayton(Family):
    label, bounds, moving = "Clayton", {"θ": (1e-6, 28)}, ((1e-6, 15),)  # moves to τ ≈ 0.9

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        a, b, start = np.empty(len(u)), np.empty(len(u)), -0.8 * math.log(1 - tau)
        for i in range(len(u)):
            a[i], b[i] = -log(min(u[i], v[i])), -log(max(u[i], v[i]))
        best, value = minimise_scalar(_objective, (a, b), start, 0.03, 0.0, math.log(15), 1e-4)
        return (_theta(best),), -value

    def _log_ratio(self, u: Array, v: Array) -> Array:
        """θ·log(u/C)."""
        return np.asarray(np.log1p(u**self.theta * np.expm1(-self.theta * np.log(v))))

    def log_density(self, u: Array, v: Array) -> Array:
        theta, rest = self.theta, (2 + 1 / self.theta) * self._log_ratio(u, v)
        return np.asarray(np.log1p(theta) + theta * np.log(u) - (1 + theta) * np.log(v) - rest)

    def cdf(self, u: Array, v: Array) -> Array:
        return np.asarray(u * np.exp(-self._log_ratio(u, v) / self.theta))

    def h(self, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(-(1 + 1 / self.theta) * self._log_ratio(u, v)))

    def h_inverse(self, u: Array, p: Array) -> Array:
        return pointwise(_inverse, float(self.theta), u, p)

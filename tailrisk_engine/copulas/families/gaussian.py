"""The Gaussian copula, on which other elliptical ones build."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.normal import normal_scores
from tailrisk_engine.numerics.scalar_search import minimise_scalar

RHO_LIMIT = math.atanh(0.9999)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(48)


@helper
def _objective(position: float, data: tuple[Array, Array]) -> float:
    (x, y), rho, total = data, math.tanh(position), 0.0
    for i in range(len(x)):
        total += rho * (2 * x[i] * y[i] - rho * (x[i] * x[i] + y[i] * y[i]))
    return len(x) / 2 * math.log(1 - rho * rho) - total / (2 * (1 - rho * rho))


class Gaussian(Family):
    label, bounds, moving = "Gaussian", {"ρ": (-0.9999, 0.9999)}, ((-0.9999, 0.9999),)
    rotates, is_gaussian = False, True

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        start, data = math.atanh(math.sin(math.pi / 2 * tau)), (normal[: len(u)], normal[len(u) :])
        best, value = minimise_scalar(_objective, data, start, 0.03, -RHO_LIMIT, RHO_LIMIT, 1e-4)
        return (math.tanh(best),), -value

    def scores(self, u: Array) -> Array:
        return np.asarray(ndtri(u))

    def news(self, x: Array, y: Array) -> Array:
        return x * y

    def log_density(self, x: Array, y: Array) -> Array:
        rho, spread = self.theta, 1 - self.theta * self.theta
        return np.asarray((rho * (2 * x * y - rho * (x * x + y * y)) / spread - np.log(spread)) / 2)

    def _distance(self, u: Array, v: Array, angle: Array) -> Array:
        """The squared Mahalanobis distance of the scores, at each ρ = sin(angle)."""
        x, y = self.scores(u)[..., None], self.scores(v)[..., None]
        return np.asarray(((x - y * np.sin(angle)) / np.cos(angle)) ** 2 + y * y)

    def cdf(self, u: Array, v: Array) -> Array:
        """Integrate ∂C/∂ρ over the angle asin ρ, from independence (Genz 2004)."""
        span = np.arcsin(self.theta)
        density = np.exp(-self._distance(u, v, span * ((NODES + 1) / 2)) / 2)
        return np.asarray(u * v + (density * (span / (4 * np.pi) * WEIGHTS)).sum(axis=-1))

    def h(self, u: Array, v: Array) -> Array:
        x, y = normal_scores(u), normal_scores(v)
        return np.asarray(ndtr((y - self.theta * x) / np.sqrt(1 - self.theta**2)))

    def h_inverse(self, u: Array, p: Array) -> Array:
        x, noise = normal_scores(u), normal_scores(p)
        return np.asarray(ndtr(self.theta * x + np.sqrt(1 - self.theta**2) * noise))

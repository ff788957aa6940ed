import numpy as np

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.numerics.arrays import Array


class Indep(Family):
    label, bounds, rotates, is_gaussian = "Independent", {}, False, True

    @classmethod
    def fit(cls, u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        return (), 0.0

    def log_density(self, u: Array, v: Array) -> Array:
        return np.asarray(0 * u * v)

    def cdf(self, u: Array, v: Array) -> Array:
        return u * v

    def h(self, u: Array, v: Array) -> Array:
        return np.asarray(v + 0 * u)

    h_inverse = h

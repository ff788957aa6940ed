import numpy as np

from tailrisk_engine.copulas.families import archimax
from tailrisk_engine.copulas.families.base import Parameters
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.logs import log_add, softplus


def _log(x: Array) -> Array:
    return np.asarray(np.log(np.maximum(x, 1e-300)))


class Tawn(archimax.Archimax):
    """ℓ = (1 − ψ₁)a + (1 − ψ₂)b + ((ψ₁a)^θ + (ψ₂b)^θ)^(1/θ)."""

    label, bounds = "Tawn", {"ψ₁": (1e-4, 1), "ψ₂": (1e-4, 1), "θ": (1, 60)}
    starts = (archimax.SHARE, archimax.SHARE, archimax.FROM_ONE)

    def join(self, a: Array, b: Array) -> archimax.Joined:
        first, second, theta = self.parameters
        x, y = a + _log(first), b + _log(second)
        p, q = archimax.log_shares(theta * (x - y))
        norm = y + softplus(theta * (x - y)) / theta
        parts = log_add(a + _log(1 - first), p + norm), log_add(b + _log(1 - second), q + norm)
        return archimax.from_parts(*parts, _log(theta - 1) + p + q + norm)

    @staticmethod
    def swapped(parameters: Parameters) -> Parameters:
        return parameters[1], parameters[0], parameters[2]

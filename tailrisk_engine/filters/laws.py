"""A fitted innovation law. `law_kernel` gives its definition."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tailrisk_engine.filters import law_kernel
from tailrisk_engine.numerics.arrays import Array, inside_unit
from tailrisk_engine.numerics.student import t_cdf, t_quantile


@dataclass(frozen=True)
class Law:
    """A two-piece law, usually with mean 0 and variance 1. Pairs are (left, right)."""

    bell: int
    left_mass: float
    shapes: tuple[float, float]
    steepness: tuple[float, float]
    shift: float
    height: float

    @classmethod
    def from_constants(cls, bell: int, left_mass: float, table: Array) -> "Law":
        left, right = table.tolist()
        return cls(
            bell,
            left_mass,
            (left[law_kernel.SHAPE], right[law_kernel.SHAPE]),
            (left[law_kernel.STEEPNESS], right[law_kernel.STEEPNESS]),
            left[law_kernel.SHIFT],
            left[law_kernel.HEIGHT],
        )

    @property
    def natural_scale(self) -> float:
        """The scale of Zhu and Galbraith's (2010) form, which Park and Lee report."""
        if self.bell != law_kernel.STUDENT:
            return 1.0
        return float((0.5 / (np.array(self.steepness) * np.sqrt(self.shapes))).sum())

    def moved(self, centre: float, spread: float) -> "Law":
        """The law of centre + spread × z."""
        steepness = self.steepness[0] / spread, self.steepness[1] / spread
        shift, height = self.shift * spread - centre, self.height / spread
        return replace(self, steepness=steepness, shift=shift, height=height)

    def log_density(self, z: Array) -> Array:
        left = z + self.shift < 0
        x = np.abs(z + self.shift) * np.where(left, *self.steepness)
        nu = np.where(left, *self.shapes)
        fall = (nu + 1) / 2 * np.log1p(x * x) if self.bell == law_kernel.STUDENT else x**nu
        density: Array = np.log(self.height) - fall
        return density

    def cdf(self, z: Array) -> Array:
        centred = np.asarray(z) + self.shift
        left = centred < 0
        out = np.empty(centred.shape)
        out[left] = self.left_mass * self._beyond(0, -centred[left])
        out[~left] = 1 - (1 - self.left_mass) * self._beyond(1, centred[~left])
        return inside_unit(out)

    def quantile(self, p: Array) -> Array:
        if self.bell == law_kernel.STUDENT and self.left_mass == 0.5 and len(set(self.shapes)) == 1:
            nu = self.shapes[0]
            scaled: Array = t_quantile(nu, p) / (np.sqrt(nu) * self.steepness[0])
            return scaled - self.shift
        left = p < self.left_mass
        out = np.empty(p.shape)
        out[left] = -self._distance(0, p[left] / self.left_mass)
        out[~left] = self._distance(1, (1 - p[~left]) / (1 - self.left_mass))
        return out - self.shift

    def _beyond(self, side: int, distance: Array) -> Array:
        """The share of one side's mass that lies further than `distance` from the mode."""
        x, nu = distance * self.steepness[side], self.shapes[side]
        if self.bell == law_kernel.STUDENT:
            return 2 * t_cdf(nu, -x * np.sqrt(nu))
        share: Array = special.gammaincc(1 / nu, x**nu)
        return share

    def _distance(self, side: int, share: Array) -> Array:
        nu = self.shapes[side]
        x: Array
        if self.bell == law_kernel.STUDENT:
            x = -t_quantile(nu, share / 2) / np.sqrt(nu)
        elif self.bell == law_kernel.NORMAL:
            x = -special.ndtri(share / 2) / np.sqrt(2)
        else:
            x = special.gammainccinv(1 / nu, share) ** (1 / nu)
        return x / self.steepness[side]


@dataclass(frozen=True, eq=False)
class Empirical:
    """The law of some sorted values, with straight lines between them."""

    ordered: Array

    @property
    def _ranks(self) -> Array:
        return (np.arange(len(self.ordered)) + 0.5) / len(self.ordered)

    def quantile(self, p: Array) -> Array:
        return np.asarray(np.interp(p, self._ranks, self.ordered))

    def cdf(self, z: Array) -> Array:
        return np.asarray(np.interp(z, self.ordered, self._ranks))


_ROOT_HALF = float(np.sqrt(0.5))
STANDARD_NORMAL = Law(
    law_kernel.NORMAL, 0.5, (2.0, 2.0), (_ROOT_HALF, _ROOT_HALF), 0.0, (2 * np.pi) ** -0.5
)

"""A pair copula: a family, its parameters and a rotation; and how one is selected."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tailrisk_engine.copulas.families import FAMILIES as FAMILIES
from tailrisk_engine.copulas.families.base import Estimate, Family, Parameters
from tailrisk_engine.copulas.kendall import kendall_tau
from tailrisk_engine.numerics.arrays import Array, inside_unit
from tailrisk_engine.specs import VineCriterion


def family_label(family: str) -> str:
    return FAMILIES[family].label


def reflect(rotation: int, u: Array, v: Array) -> tuple[Array, Array]:
    """Where the unrotated family sees a point, in pyvinecopulib's convention."""
    return 1 - u if rotation in (90, 180) else u, 1 - v if rotation in (180, 270) else v


@dataclass(frozen=True)
class PairCopula:
    family: str = "indep"
    rotation: int = 0
    parameters: Parameters = ()

    @property
    def label(self) -> str:
        return family_label(self.family) + (f" {self.rotation}°" if self.rotation else "")

    @property
    def _quarter_turn(self) -> bool:
        return self.rotation in (90, 270)

    @property
    def unrotated(self) -> Family:
        # A quarter turn is a reflection and an exchange of the arguments.
        return FAMILIES[self.family](*(self.swapped() if self._quarter_turn else self).parameters)

    def swapped(self) -> "PairCopula":
        """The copula of (V, U)."""
        rotation = 360 - self.rotation if self._quarter_turn else self.rotation
        return PairCopula(self.family, rotation, FAMILIES[self.family].swapped(self.parameters))

    def scores(self, u: Array, v: Array) -> list[Array]:
        return [self.unrotated.scores(x) for x in reflect(self.rotation, u, v)]

    def log_density(self, u: Array, v: Array) -> Array:
        return self.unrotated.log_density(*self.scores(u, v))

    def cdf(self, u: Array, v: Array) -> Array:
        corner = self.unrotated.cdf(*reflect(self.rotation, u, v))
        if self.rotation == 180:
            corner = corner + (u + v - 1)
        elif self._quarter_turn:
            corner = (v if self.rotation == 90 else u) - corner
        return corner

    def h(self, u: Array, v: Array) -> Array:
        """P(V ≤ v | U = u)."""
        p = self.unrotated.h(*reflect(self.rotation, u, v))
        return inside_unit(1 - p if self.rotation >= 180 else p)

    def h_inverse(self, u: Array, p: Array) -> Array:
        v = self.unrotated.h_inverse(*reflect(self.rotation, u, p))
        return inside_unit(1 - v if self.rotation >= 180 else v)

    @property
    def tau(self) -> float:
        return self.unrotated.tau() * (-1 if self._quarter_turn else 1)

    def finite_tail_dependence(self, q: float) -> tuple[float, float]:
        """λ(q): given that one is in its worst share q, the chance of the other; then the best."""
        corners = np.array([q, 1 - q])
        low, high = self.cdf(corners, corners).tolist()
        return low / q, (high - 1 + 2 * q) / q

    @property
    def tail_dependence(self) -> tuple[float, float]:
        """The limits λ in the corners where both fall and both rise."""
        if self._quarter_turn:
            return 0.0, 0.0
        lower, upper = self.unrotated.tail_dependence()
        return (upper, lower) if self.rotation else (lower, upper)


def information(criterion: VineCriterion, loglik: float, parameters: int, days: int) -> float:
    """AIC, BIC or Hannan–Quinn. Lower is better."""
    cost = {"aic": 2, "bic": math.log(days), "hq": 2 * math.log(math.log(days))}[criterion]
    return cost * parameters - 2 * loglik


@dataclass(frozen=True)
class PairFit:
    copula: PairCopula
    loglik: float

    def score(self, criterion: VineCriterion, days: int) -> float:
        return information(criterion, self.loglik, len(self.copula.parameters), days)


def _estimates(u: Array, v: Array, families: Sequence[str]) -> Iterator[tuple[str, int, Estimate]]:
    """Every family, in each rotation that has the sign of the sample's τ."""
    tau, points = min(max(kendall_tau(u, v), -0.99), 0.99), np.concatenate((u, v))
    u, v, normal = points[: len(u)], points[len(u) :], ndtri(points)  # one layout, one compilation
    turned = [(turn, *reflect(turn, u, v)) for turn in ((0, 180) if tau >= 0 else (90, 270))]
    for name in families:
        if FAMILIES[name].rotates:
            for turn, a, b in turned:
                yield name, turn, FAMILIES[name].fit(a, b, normal, abs(tau))
        else:
            yield name, 0, FAMILIES[name].fit(u, v, normal, tau)


def _as_fit(name: str, rotation: int, estimate: Estimate) -> PairFit:
    parameters = FAMILIES[name].swapped(estimate[0]) if rotation in (90, 270) else estimate[0]
    return PairFit(PairCopula(name, rotation, parameters), estimate[1])


def fit_families(u: Array, v: Array, families: Sequence[str]) -> list[PairFit]:
    return [_as_fit(*found) for found in _estimates(u, v, families)]


def select_pair(
    u: Array, v: Array, families: Sequence[str], criterion: VineCriterion = "aic"
) -> PairFit:
    """Only the winner is made a PairFit: making them all would slow a backtest."""
    found, cost = list(_estimates(u, v, families)), information(criterion, 0, 1, len(u))
    scores = [cost * len(parameters) - 2 * loglik for _, _, (parameters, loglik) in found]
    return _as_fit(*found[scores.index(min(scores))])

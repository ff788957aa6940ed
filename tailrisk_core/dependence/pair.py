"""A pair copula: a family, its parameters and a rotation; and how one is selected."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from tailrisk_core.dependence import classic
from tailrisk_core.dependence.archimax import ARCHIMAX_FAMILIES
from tailrisk_core.dependence.classic_fit import fit_classic
from tailrisk_core.dependence.family import Family, Parameters
from tailrisk_core.dependence.kendall import kendall_tau
from tailrisk_core.numerics.arrays import Array, inside_unit
from tailrisk_core.study.specs import CLASSIC_FAMILIES, VineCriterion

FAMILIES = {
    family.name: family
    for family in (
        classic.Independence("indep", {}, rotates=False),
        classic.Gaussian("gaussian", {"ρ": (-0.9999, 0.9999)}, rotates=False),
        classic.Student("student", {"ρ": (-0.9999, 0.9999), "ν": (2, 50)}, rotates=False),
        classic.Clayton("clayton", {"θ": (1e-6, 28)}),
        classic.Gumbel("gumbel", {"θ": (1, 50)}),
        classic.Frank("frank", {"θ": (-35, 35)}, rotates=False),
        classic.Joe("joe", {"θ": (1, 30)}),
        *ARCHIMAX_FAMILIES,
    )
}


def family_label(family: str) -> str:
    if family == "indep":
        return "Independent"
    return family.upper() if family.startswith("bb") else family.capitalize()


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
    def _base(self) -> Family:
        return FAMILIES[self.family]

    @property
    def _quarter_turn(self) -> bool:
        return self.rotation in (90, 270)

    @property
    def _base_parameters(self) -> Parameters:
        # A quarter turn is a reflection and an exchange of the arguments.
        return self._base.swapped(self.parameters) if self._quarter_turn else self.parameters

    def swapped(self) -> "PairCopula":
        """The copula of (V, U)."""
        rotation = 360 - self.rotation if self._quarter_turn else self.rotation
        return PairCopula(self.family, rotation, self._base.swapped(self.parameters))

    def log_density(self, u: Array, v: Array) -> Array:
        return self._base.log_density(self._base_parameters, *reflect(self.rotation, u, v))

    def cdf(self, u: Array, v: Array) -> Array:
        corner = self._base.cdf(self._base_parameters, *reflect(self.rotation, u, v))
        if self.rotation == 180:
            corner = corner + (u + v - 1)
        elif self._quarter_turn:
            corner = (v if self.rotation == 90 else u) - corner
        return corner

    def h(self, u: Array, v: Array) -> Array:
        """P(V ≤ v | U = u)."""
        p = self._base.h(self._base_parameters, *reflect(self.rotation, u, v))
        return inside_unit(1 - p if self.rotation >= 180 else p)

    def h_inverse(self, u: Array, p: Array) -> Array:
        v = self._base.h_inverse(self._base_parameters, *reflect(self.rotation, u, p))
        return inside_unit(1 - v if self.rotation >= 180 else v)

    @property
    def tau(self) -> float:
        return self._base.tau(self.parameters) * (-1 if self._quarter_turn else 1)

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
        lower, upper = self._base.tail_dependence(self.parameters)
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


@lru_cache(maxsize=64)
def _candidates(
    families: tuple[str, ...], positive: bool
) -> tuple[Array, list[tuple[str, int]], list[tuple[str, int]]]:
    """Each (family, rotation) to try: the classic ones as codes and as names, then the others."""
    turns = (0, 180) if positive else (90, 270)
    every = [
        (name, turn) for name in families for turn in (turns if FAMILIES[name].rotates else [0])
    ]
    compiled = [candidate for candidate in every if candidate[0] in CLASSIC_FAMILIES]
    codes = [(CLASSIC_FAMILIES.index(name), turn) for name, turn in compiled]
    others = [candidate for candidate in every if candidate not in compiled]
    return np.array(codes, dtype=np.int64).reshape(-1, 2), compiled, others


def _fit_other(name: str, rotation: int, u: Array, v: Array) -> PairFit:
    parameters, loglik = FAMILIES[name].fit(*reflect(rotation, u, v))
    if rotation in (90, 270):
        parameters = FAMILIES[name].swapped(parameters)
    return PairFit(PairCopula(name, rotation, parameters), loglik)


def fit_families(u: Array, v: Array, families: Sequence[str]) -> list[PairFit]:
    """Every family, in each rotation that has the sign of the sample's τ."""
    tau, points = kendall_tau(u, v), np.concatenate((u, v))
    codes, compiled, others = _candidates(tuple(families), tau >= 0)
    found = fit_classic(codes, points, ndtri(points), tau).tolist()
    return [
        PairFit(PairCopula(name, turn, (first, nu) if name == "student" else (first,)), loglik)
        for (name, turn), (loglik, first, nu) in zip(compiled, found, strict=True)
    ] + [_fit_other(name, turn, u, v) for name, turn in others]


def select_pair(
    u: Array, v: Array, families: Sequence[str], criterion: VineCriterion = "aic"
) -> PairFit:
    return min(fit_families(u, v, families), key=lambda fit: fit.score(criterion, len(u)))

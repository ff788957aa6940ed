"""What every copula family offers, unrotated. τ and λ are pyvinecopulib's unless overridden."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from tailrisk_engine.numerics.arrays import Array

Parameters = tuple[float, ...]
Estimate = tuple[Parameters, float]  # with its log-likelihood


def bicop(family: str, rotation: int, parameters: Parameters) -> Any:
    """pyvinecopulib's own object, for a family that it has."""
    import pyvinecopulib  # it takes a second, and a backtest does without it

    default = pyvinecopulib.Bicop(getattr(pyvinecopulib.families, family))
    if not parameters:
        return default
    column = np.array(parameters, dtype=float)[:, None]  # rounding can overstep a bound
    column = column.clip(default.parameters_lower_bounds, default.parameters_upper_bounds)
    return pyvinecopulib.Bicop(default.family, rotation, column)


class Family(ABC):
    """An instance is one copula. For the density and h, a parameter may differ by point."""

    label: ClassVar[str]
    bounds: ClassVar[dict[str, tuple[float, float]]]
    moving: ClassVar[tuple[tuple[float, float], ...]] = ()  # ranges of those that vary in time
    rotates = True
    is_gaussian = False  # a vine of such copulas alone has no tail dependence in any pair

    def __init__(self, *parameters: Any) -> None:
        self.parameters = parameters
        self.theta: Array = parameters[0] if parameters else np.zeros(())  # the first

    @classmethod
    @abstractmethod
    def fit(cls, u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        """`tau` is that of u and v. `normal` is the normal scores of both, before any rotation."""

    @abstractmethod
    def log_density(self, u: Array, v: Array, /) -> Array:
        """At the `scores` of the points."""

    @abstractmethod
    def cdf(self, u: Array, v: Array) -> Array: ...

    @abstractmethod
    def h(self, u: Array, v: Array) -> Array:
        """P(V ≤ v | U = u), which `h_inverse` solves for v."""

    @abstractmethod
    def h_inverse(self, u: Array, p: Array, /) -> Array: ...

    def scores(self, u: Array) -> Array:
        """The costly part of the density that no moving parameter changes."""
        return u

    def news(self, x: Array, y: Array) -> Array:
        """What a day's scores say of the dependence (Patton 2006)."""
        return np.asarray(np.abs(x - y))

    @staticmethod
    def swapped(parameters: Parameters) -> Parameters:
        """The parameters of C(v, u)."""
        return parameters

    def _bicop(self) -> Any:
        return bicop(type(self).__name__.lower(), 0, self.parameters)

    def tau(self) -> float:
        return float(self._bicop().tau)

    def tail_dependence(self) -> tuple[float, float]:
        corners = self._bicop().taildep
        return float(corners[0, 0]), float(corners[1, 1])

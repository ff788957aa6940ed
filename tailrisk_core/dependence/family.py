"""What every copula family offers, unrotated. τ and λ are pyvinecopulib's unless overridden."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from tailrisk_core.numerics.arrays import Array

Parameters = tuple[float, ...]


class Family(ABC):
    """`h(u, v)` is P(V ≤ v | U = u), and `h_inverse(u, p)` solves it for v.

    The density and h also take a parameter for each point.
    """

    def __init__(
        self, name: str, bounds: dict[str, tuple[float, float]], rotates: bool = True
    ) -> None:
        self.name, self.bounds, self.rotates = name, bounds, rotates

    @abstractmethod
    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array: ...

    @abstractmethod
    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array: ...

    @abstractmethod
    def h(self, parameters: Parameters, u: Array, v: Array) -> Array: ...

    @abstractmethod
    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array: ...

    def _bicop(self, parameters: Parameters) -> Any:
        import pyvinecopulib  # it takes a second, and a backtest does without it

        default = pyvinecopulib.Bicop(getattr(pyvinecopulib.families, self.name))
        if not parameters:
            return default
        column = np.array(parameters, dtype=float)[:, None]  # rounding can overstep a bound
        column = column.clip(default.parameters_lower_bounds, default.parameters_upper_bounds)
        return pyvinecopulib.Bicop(default.family, 0, column)

    def tau(self, parameters: Parameters) -> float:
        return float(self._bicop(parameters).tau)

    def tail_dependence(self, parameters: Parameters) -> tuple[float, float]:
        corners = self._bicop(parameters).taildep
        return float(corners[0, 0]), float(corners[1, 1])

    def swapped(self, parameters: Parameters) -> Parameters:
        """The parameters of C(v, u). Only Tawn's family is not symmetric in its arguments."""
        return (parameters[1], parameters[0], parameters[2]) if self.name == "tawn" else parameters

    def fit(self, u: Array, v: Array) -> tuple[Parameters, float]:
        """Estimates and their log-likelihood. The classic families go to `fit_classic` instead."""
        return (), 0.0

"""Copula families as pyvinecopulib computes them, unrotated."""

from typing import Any

import numpy as np

from tailrisk_core.numerics.arrays import Array

Parameters = tuple[float, ...]


def pyvinecopulib() -> Any:
    # Imported late: it takes a second, and a backtest of the classic families does without it.
    import pyvinecopulib

    return pyvinecopulib


def _points(u: Array, v: Array) -> Array:
    return np.column_stack([np.ravel(x) for x in np.broadcast_arrays(u, v)])


class Family:
    """One family. `h(u, v)` is P(V ≤ v | U = u), and `h_inverse(u, p)` solves it for v."""

    def __init__(self, name: str, parameter_names: tuple[str, ...], rotates: bool = True) -> None:
        self.name = name
        self.parameter_names = parameter_names
        self.rotates = rotates

    def bicop(self, parameters: Parameters) -> Any:
        library = pyvinecopulib()
        family = getattr(library.families, self.name)
        if not parameters:
            return library.Bicop(family)
        default = library.Bicop(family)
        column = np.array(parameters, dtype=float)[:, None]  # rounding can overstep a bound
        column = column.clip(default.parameters_lower_bounds, default.parameters_upper_bounds)
        return library.Bicop(family, 0, column)

    def _call(self, method: str, parameters: Parameters, u: Array, v: Array) -> Array:
        values: Array = getattr(self.bicop(parameters), method)(_points(u, v))
        return values.reshape(np.broadcast_shapes(np.shape(u), np.shape(v)))

    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        logs: Array = np.log(np.maximum(self._call("pdf", parameters, u, v), 1e-300))
        return logs

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return self._call("cdf", parameters, u, v)

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return self._call("hfunc1", parameters, u, v)

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        return self._call("hinv1", parameters, u, p)

    def tau(self, parameters: Parameters) -> float:
        return float(self.bicop(parameters).tau)

    def tail_dependence(self, parameters: Parameters) -> tuple[float, float]:
        corners = self.bicop(parameters).taildep
        return float(corners[0, 0]), float(corners[1, 1])

    def swapped(self, parameters: Parameters) -> Parameters:
        """The parameters of C(v, u). Only Tawn's family is not symmetric in its arguments."""
        return (parameters[1], parameters[0], parameters[2]) if self.name == "tawn" else parameters

    def fit(self, u: Array, v: Array) -> tuple[Parameters, float]:
        """Maximum-likelihood parameters and their log-likelihood."""
        bicop = self.bicop(())
        bicop.fit(_points(u, v))
        return tuple(bicop.parameters.ravel().tolist()), float(bicop.loglik())

"""Turn a market's days into what the engine filters, with what was learnt from the window."""

from dataclasses import dataclass, replace

import numpy as np

from tailrisk_engine.filters import engine, means, volatility
from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.recursions import Drivers
from tailrisk_engine.filters.ridge import Ridge, fit_ridge
from tailrisk_engine.filters.volatility.base import DECAY
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.specs import FilterSpec

_RECENT_WEIGHTS = DECAY ** np.arange(75)
_SMALLEST_SCALE = 1e-8


def recent_mean_square(newest_first: Array) -> float:
    recent = newest_first[: len(_RECENT_WEIGHTS)]
    total = (1 - DECAY ** len(recent)) / (1 - DECAY)
    return max(float(recent**2 @ _RECENT_WEIGHTS[: len(recent)]) / total, 1e-12)


@dataclass(frozen=True, eq=False)
class Design:
    """Returns are divided by `scale`, so that no unit can upset the optimiser."""

    spec: FilterSpec
    column: int
    scale: float
    ridge: Ridge | None
    backcast: float = 1.0
    constants: Array | None = None  # of the volatility model's drivers

    def _mean_equation(self, days: OwnDays) -> tuple[Array, Array]:
        """A return that spans n usual days is divided by √n, with its regressors."""
        spec, first = self.spec, self.spec.first_row
        lagged, y = spec.lagged(self.column), np.zeros(len(days) - first + 1)
        np.divide(days.returns(self.column)[first:], self.scale, out=y[:-1])
        if self.ridge:
            y -= self.ridge.means(days) / self.scale
        regressors = np.ones((spec.has_constant + len(lagged), len(y)))
        for row, (source, lag) in enumerate(lagged, spec.has_constant):
            regressors[row] = days.returns(source)[first - lag : len(days) - lag + 1] / self.scale
        if days.spans is not None:
            roots = np.sqrt(days.spans[first:])
            y[:-1] /= roots
            regressors[:, :-1] /= roots
        return y, regressors

    def _drivers(self, days: OwnDays) -> Array:
        drivers = volatility.of(self.spec).drivers(days, self.column, self.scale)
        return np.ascontiguousarray(drivers[:, self.spec.first_row :])

    def open_sample(self, days: OwnDays) -> engine.Sample:
        """With a last day whose return is zero, so that its shock is minus the forecast mean."""
        assert self.constants is not None
        drivers = Drivers(self._drivers(days), self.constants)
        return engine.Sample(*self._mean_equation(days), self.backcast, drivers)


def design_for(days: OwnDays, column: int, spec: FilterSpec) -> tuple[Design, engine.Sample, Array]:
    """And its open sample of these days, and the mean's slopes by least squares."""
    if spec.mean == "lead-lag":
        spec = replace(spec, leaders=means.select_leaders(days.returns(), column))
    scale = max(float(days.returns(column).std()), _SMALLEST_SCALE)
    ridge = fit_ridge(days, column) if spec.mean == "ridge" else None
    draft = Design(spec, column, scale, ridge)
    equation, drivers = draft._mean_equation(days), draft._drivers(days)
    y, regressors = (np.ascontiguousarray(x[..., :-1]) for x in equation)
    if len(regressors) == spec.has_constant == 1:
        slopes = (regressors * y).sum(axis=1) / (regressors**2).sum()
    else:
        slopes = np.linalg.lstsq(regressors.T, y, rcond=None)[0] if len(regressors) else np.zeros(0)
    shocks = y - slopes @ regressors
    backcast = recent_mean_square(shocks)
    constants = volatility.of(spec).constants(drivers[:, :-1], shocks)
    sample = engine.Sample(*equation, backcast, Drivers(drivers, constants))
    return Design(spec, column, scale, ridge, backcast, constants), sample, slopes

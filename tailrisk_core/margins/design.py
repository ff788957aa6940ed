"""Turn a market's days into what the engine filters, with what was learnt from the window."""

from dataclasses import dataclass, replace

import numpy as np

from tailrisk_core.data.returns import OwnDays
from tailrisk_core.margins import engine, means, volatility
from tailrisk_core.margins.recursions import Drivers
from tailrisk_core.margins.ridge import Ridge, fit_ridge
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.study.specs import FilterSpec

DECAY = 0.94  # RiskMetrics' daily decay, which arch's backcast uses too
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
        spec, scaled = self.spec, days.values / self.scale
        first, lagged = spec.first_row, spec.lagged(self.column)
        y = np.append(scaled[first:, self.column], 0.0)
        if self.ridge:
            y -= self.ridge.means(days) / self.scale
        regressors = np.ones((spec.has_constant + len(lagged), len(y)))
        for row, (source, lag) in enumerate(lagged, spec.has_constant):
            regressors[row] = scaled[first - lag : len(scaled) - lag + 1, source]
        if days.spans is None:
            return y, regressors
        roots = np.sqrt(np.append(days.spans[first:], 1.0))
        return y / roots, regressors / roots

    def _drivers(self, days: OwnDays) -> Array:
        return volatility.of(self.spec).drivers(days, self.column, self.scale)[
            :, self.spec.first_row :
        ]

    def open_sample(self, days: OwnDays) -> engine.Sample:
        """With a last day whose return is zero, so that its shock is minus the forecast mean."""
        assert self.constants is not None
        drivers = Drivers(np.ascontiguousarray(self._drivers(days)), self.constants)
        return engine.Sample(*self._mean_equation(days), self.backcast, drivers)


def design_for(days: OwnDays, column: int, spec: FilterSpec) -> tuple[Design, Array]:
    """And the mean's slopes by least squares."""
    if spec.mean == "lead-lag":
        spec = replace(spec, leaders=means.select_leaders(days.values, column))
    scale = max(float(days.values[:, column].std()), _SMALLEST_SCALE)
    design = Design(spec, column, scale, fit_ridge(days, column) if spec.mean == "ridge" else None)
    y, regressors = (np.ascontiguousarray(x[..., :-1]) for x in design._mean_equation(days))
    if len(regressors) == 1 and days.spans is None:
        slopes = np.array([y.mean()])
    else:
        slopes = np.linalg.lstsq(regressors.T, y, rcond=None)[0] if len(regressors) else np.zeros(0)
    shocks = y - slopes @ regressors
    constants = volatility.of(spec).constants(design._drivers(days)[:, :-1], shocks)
    return replace(design, backcast=recent_mean_square(shocks), constants=constants), slopes

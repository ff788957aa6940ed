"""Fit a volatility filter to one market, and fall back openly where it fails."""

from dataclasses import replace

import numpy as np

from tailrisk_core.margins.recent_fits import kept_by_window
from tailrisk_core.returns.aligned import Returns
from tailrisk_engine import FilterSpec
from tailrisk_engine.filters import DECAY, Filter, NextDay, estimate, volatility as models

_SIMPLE = FilterSpec(vol="garch")
_AVERAGING = FilterSpec("zero", "garch", "normal")


def _in_raw_units(fit: Filter) -> Filter:
    """With no filter, thresholds and tails are those of the returns, in percent."""
    centre, spread = fit.parameters.get("mu", 0.0), float(fit.volatility[-1])
    return replace(
        fit,
        law=fit.law.moved(centre, spread),
        residuals=centre + spread * fit.residuals,
        next_day=NextDay(fit.next_day.mean - centre, 1.0),
        raw_centre=centre,
    )


def is_moving_average(fit: Filter) -> bool:
    """Whether it is the last fallback, whose weights are not estimated."""
    return bool(fit.warnings) and fit.spec == _AVERAGING


@kept_by_window
def fit_filter(returns: Returns, column: int, spec: FilterSpec) -> Filter:
    """A usable filter: the one asked for, else plain GARCH, else a moving average, with warning."""
    days = returns.own_days(column)
    fit = estimate(days, column, spec)
    if not fit.failure:
        return fit if models.of(spec).standardises else _in_raw_units(fit)
    cause = f"{models.label(spec)} {fit.failure}"
    fit, stand_in = estimate(days, column, _SIMPLE), models.label(_SIMPLE)
    if fit.failure:
        fit = estimate(days, column, _AVERAGING, np.array([1e-4, 1 - DECAY, DECAY]))
        stand_in = "a moving average of squared returns"
    return replace(fit, warnings=(f"{cause}, so {stand_in} stands in",))

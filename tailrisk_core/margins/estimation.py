"""Fit a volatility filter to one asset, and fall back openly where it fails."""

import math
from dataclasses import replace

import numpy as np

from tailrisk_core.data.returns import OwnDays, Returns
from tailrisk_core.margins import engine, volatility as models
from tailrisk_core.margins.design import design_for
from tailrisk_core.margins.filters import (
    Filter,
    NextDay,
    checked_next_day,
    problem_for,
)
from tailrisk_core.margins.keeping import kept_by_window
from tailrisk_core.margins.laws import Law
from tailrisk_core.margins.volatility.base import DECAY
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.study.specs import FilterSpec

_SIMPLE = FilterSpec(vol="garch")
_AVERAGING = FilterSpec("zero", "garch", "normal")


def estimate(
    days: OwnDays | Array, column: int, spec: FilterSpec, fixed: Array | None = None
) -> Filter:
    """The best maximum found from each start, sound or not; or the filter at `fixed` values."""
    days = days if isinstance(days, OwnDays) else OwnDays(days)
    design, extended, slopes = design_for(days, column, spec)
    spec, scale = design.spec, design.scale
    problem = problem_for(spec)
    sample = extended._replace(
        y=extended.y[:-1], regressors=np.ascontiguousarray(extended.regressors[:, :-1])
    )

    if fixed is None:
        starts = problem.starts.copy()
        starts[:, : len(slopes)] = slopes
        maxima = [(*models.of(spec).climb(problem, sample, free), free) for free in starts]
        maxima.sort(key=lambda maximum: maximum[0])
    else:
        maxima = [(engine.evaluate(problem.model, sample, fixed)[0], True, fixed)]

    def build(value: float, converged: bool, free: Array) -> Filter:
        _, _, paths, table = engine.evaluate(problem.model, extended, free)
        left_mass = float(problem.model.offset[-3] + problem.model.mapping[-3] @ free)
        volatility = np.sqrt(np.abs(paths[engine.VARIANCE, :-1]))
        return Filter(
            design, sample, extended, free, converged,
            loglik=problem.penalty(free) - value - len(sample.y) * math.log(scale),
            law=Law.from_constants(problem.model.bell, left_mass, table),
            volatility=volatility * scale,
            residuals=paths[engine.SHOCKS, :-1] / volatility,
            next_day=checked_next_day(design, extended, paths),
        )  # fmt: skip

    fits = (build(*maximum) for maximum in maxima)
    return next((fit for fit in fits if not fit.failure), None) or build(*maxima[0])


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

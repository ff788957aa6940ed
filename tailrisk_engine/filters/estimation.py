"""Maximise one filter's likelihood."""

import math

import numpy as np

from tailrisk_engine.filters import engine, volatility as models
from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.design import design_for
from tailrisk_engine.filters.fitted import Filter, checked_next_day, problem_for
from tailrisk_engine.filters.laws import Law
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.specs import FilterSpec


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

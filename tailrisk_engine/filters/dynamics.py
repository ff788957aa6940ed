"""How a fitted filter responds to news, and how long it remembers."""

import math

import numpy as np

from tailrisk_engine.filters import engine
from tailrisk_engine.filters.fitted import Filter
from tailrisk_engine.numerics.arrays import Array

_HISTORY = 3  # more days than any recursion looks back


def half_life(share: float) -> float:
    return math.inf if share > 1 - 1e-5 else math.log(0.5) / math.log(max(share, 1e-300))


def volatility_paths(fit: Filter, residuals: Array, day: int = -1) -> Array:
    """Volatility in percent along paths of residuals (paths, days) that begin on `day`.

    By default they begin on the day after the sample.
    """
    model, theta = fit.problem.model, fit.theta
    _, _, work, table = engine.evaluate(model, fit.open_sample, fit.free)
    end = day % work.shape[1] + 1
    history = np.ascontiguousarray(work[: engine.SPARE + 1, end - _HISTORY : end])
    drivers = fit.sample.drivers._replace(daily=np.empty((0, 0)))
    paths = engine.variance_paths(
        model, theta, table, drivers, history, np.ascontiguousarray(residuals)
    )
    return np.asarray(np.sqrt(paths) * fit.scale)


def news_impact(fit: Filter) -> tuple[Array, Array]:
    """A day's shock and the next day's volatility, in percent, from a day of median volatility."""
    later = fit.volatility[_HISTORY:]
    day = _HISTORY + int(np.argsort(later)[len(later) // 2])
    z = np.linspace(-5, 5, 200)
    paths = volatility_paths(fit, np.column_stack((z, z)), day)
    return z * paths[:, 0], paths[:, 1]

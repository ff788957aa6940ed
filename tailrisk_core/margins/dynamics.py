"""How a fitted filter responds to news, and how long it remembers."""

import math

import numpy as np

from tailrisk_core.margins import engine
from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.parts import lag_names
from tailrisk_core.numerics.arrays import Array

_HISTORY = 3  # more days than any recursion looks back


def persistence(fit: Filter) -> float:
    """The share of a shock to volatility that is left a day later, under the fitted law."""
    values, spec = fit.parameters, fit.spec
    if spec.vol in ("score", "sv", "none"):
        return values.get("phi", 0.0)
    total = sum(values[name] for name in lag_names("beta", spec.q))
    if spec.vol == "egarch":
        return total
    z = fit.law.quantile((np.arange(20_000) + 0.5) / 20_000)
    z /= np.sqrt((z * z).mean())  # the grid misses a little of a heavy tail
    for alpha, gamma in zip(lag_names("alpha", spec.p), lag_names("gamma", spec.p), strict=True):
        if spec.vol == "aparch":
            total += values[alpha] * ((np.abs(z) - values[gamma] * z) ** values["delta"]).mean()
        else:
            total += values[alpha] + values.get(gamma, 0.0) * (z * z * (z < 0)).mean()
    return float(total)


def half_life(share: float) -> float:
    return math.inf if share > 1 - 1e-5 else math.log(0.5) / math.log(max(share, 1e-300))


def volatility_paths(fit: Filter, residuals: Array, day: int = -1) -> Array:
    """Volatility in percent along paths of residuals (paths, days) that begin on `day`.

    By default they begin on the day after the sample.
    """
    model, theta = fit.problem.model, fit.theta
    _, _, work, table = engine.evaluate(model, fit.open_sample, fit.free)
    end = day % work.shape[1] + 1
    history = np.ascontiguousarray(work[: engine.PRECISION + 1, end - _HISTORY : end])
    paths = engine.variance_paths(model, theta, table, history, np.ascontiguousarray(residuals))
    return np.asarray(np.sqrt(paths) * fit.scale)


def news_impact(fit: Filter) -> tuple[Array, Array]:
    """A day's shock and the next day's volatility, in percent, from a day of median volatility."""
    later = fit.volatility[_HISTORY:]
    day = _HISTORY + int(np.argsort(later)[len(later) // 2])
    z = np.linspace(-5, 5, 200)
    paths = volatility_paths(fit, np.column_stack((z, z)), day)
    return z * paths[:, 0], paths[:, 1]

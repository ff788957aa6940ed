"""Returns summed over several days, with the mean and volatility updated along each path."""

from collections.abc import Sequence

import numpy as np

from tailrisk_core.portfolio.book import weighted
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import Forecast
from tailrisk_engine import TailriskError
from tailrisk_engine.filters import Filter, volatility_paths
from tailrisk_engine.numerics import BATCHES, Array

_VALUES_AT_ONCE = 1_500_000  # for each batch
_SIGNAL_DAYS = 60


def _shocks(fit: Filter, residuals: Array) -> Array:
    """In percent, as (days, paths)."""
    if fit.raw_centre is not None:
        return residuals - fit.raw_centre
    return np.asarray(residuals * volatility_paths(fit, residuals.T).T)


def _total_returns(
    filters: Sequence[Filter],
    forecast: Forecast,
    history: Returns,
    shocks: Array,
    rng: np.random.Generator,
) -> Array:
    """Run every asset's mean equation forward together, since one may lead another."""
    pasts = [history.own_days(fit.column).since(-3).returns() for fit in filters]
    returns: list[Array] = []
    errors: list[Array] = list(np.array([x.shocks[-3:] * x.scale for x in filters]).T[:, :, None])
    for day, today in enumerate(shocks):
        rows = today * (
            np.sqrt(history.calendar.spans[-1:].T) if history.calendar and not day else 1
        )
        if day and history.evidence:  # signals have no model, so their recent moves are replayed
            signals = rng.choice(history.evidence.signals[-_SIGNAL_DAYS:], shocks.shape[2]).T
            latest = np.vstack((returns[-1], signals))
        for row, fit, past in zip(rows, filters, pasts, strict=True):
            spec, weights, ridge = fit.spec, iter(fit.free), fit.design.ridge
            row += next(weights) * fit.scale if spec.has_constant else 0.0
            for source, lag in spec.lagged(fit.column):
                row += next(weights) * (returns[-lag] if lag <= day else past[day - lag])[source]
            for lag in range(1, spec.ma + 1):
                row += next(weights) * errors[-lag][fit.column]
            if ridge and day:
                row += ridge.constant + weighted(ridge.slopes, latest)
            elif ridge:
                row += forecast.mean[fit.column] + (fit.raw_centre or 0.0)
        returns.append(rows)
        errors.append(today)
    return np.asarray(np.sum(returns, axis=0))


def horizon_scenarios(
    forecast: Forecast,
    filters: Sequence[Filter],
    history: Returns,
    days: int,
    seed: int,
    first_day: Array | None = None,
) -> Array:
    """As (assets, paths). Every day draws from tomorrow's joint law, but a `first_day` given."""
    if days == 1:
        return forecast.scenarios if first_day is None else first_day
    filters = [fit.advanced(history.own_days(fit.column)) for fit in filters]
    rng, totals = np.random.default_rng(seed), []
    for i, batch in enumerate(np.split(forecast.shocks.draws, BATCHES, axis=1)):
        size = batch.shape[1]
        paths = min(size, _VALUES_AT_ONCE // (days * len(filters)))
        residuals = batch[:, np.array([rng.permutation(size)[:paths] for _ in range(days)])]
        if first_day is not None:
            given = np.split(first_day, BATCHES, axis=1)[i]
            given = given[:, np.resize(rng.permutation(given.shape[1]), paths)]
            residuals[:, 0] = (given - forecast.mean[:, None]) / forecast.volatility[:, None]
        shocks = [_shocks(fit, own) for fit, own in zip(filters, residuals, strict=True)]
        totals.append(_total_returns(filters, forecast, history, np.stack(shocks, axis=1), rng))
    scenarios = np.hstack(totals)
    if not (np.abs(scenarios) < 1e4).all():
        raise TailriskError(
            f"Volatility explodes on some paths of {days} {history.period}s. Shorten the horizon."
        )
    return scenarios

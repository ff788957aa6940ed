"""Returns summed over several days, with the mean and volatility updated along each path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tailrisk_core.margins.pooling import POOLING_DECAY
from tailrisk_core.portfolio.book import weighted
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import Forecast
from tailrisk_engine import TailriskError
from tailrisk_engine.filters import Filter, volatility_paths
from tailrisk_engine.numerics import BATCHES, Array

_VALUES_AT_ONCE = 1_500_000  # for each batch
_SIGNAL_DAYS = 60
_PILOT_PATHS = 200


def _shocks(fit: Filter, residuals: Array) -> Array:
    """In percent, as (days, paths)."""
    if fit.raw_centre is not None:
        return residuals - fit.raw_centre
    return np.asarray(residuals * volatility_paths(fit, residuals.T).T)


def _daily_returns(
    filters: Sequence[Filter],
    forecast: Forecast,
    history: Returns,
    shocks: Array,
    rng: np.random.Generator,
    fixed: Sequence[Mapping[int, float]],
) -> list[Array]:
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
        for market, move in fixed[day].items() if day < len(fixed) else ():
            rows[market] = move
        returns.append(rows)
        errors.append(today)
    return returns


@dataclass(frozen=True, eq=False)
class Paths:
    """Every day draws from tomorrow's joint law, but for the first few where these are `given`.

    Those are shocks as (markets, scenarios). On each of them some returns are `fixed`.
    """

    forecast: Forecast
    filters: Sequence[Filter]  # advanced to the end of `history`
    history: Returns
    seed: int
    given: Sequence[Array] = ()
    fixed: Sequence[Mapping[int, float]] = ()

    def _pooled(self, days: int) -> Array:
        """As (markets, days, 1). Its part in tomorrow's volatility fades as its own mean does."""
        pooled = np.broadcast_to(self.forecast.pooled, len(self.filters))
        return np.asarray(pooled[:, None, None] ** (POOLING_DECAY ** np.arange(days))[:, None])

    def _returns(self, residuals: Array, rng: np.random.Generator) -> list[Array]:
        """By day, from residuals as (markets, days, paths)."""
        scaled = residuals * self._pooled(residuals.shape[1])
        shocks = [_shocks(fit, own) for fit, own in zip(self.filters, scaled, strict=True)]
        stacked = np.stack(shocks, axis=1)
        return _daily_returns(self.filters, self.forecast, self.history, stacked, rng, self.fixed)

    def next_moments(self) -> tuple[Array, Array]:
        """Each market's mean and volatility on the day after the given ones, as means of paths."""
        if not self.given:
            return self.forecast.mean, self.forecast.volatility
        rng = np.random.default_rng(self.seed)
        days = [x[:, rng.permutation(x.shape[1])[:_PILOT_PATHS]] for x in self.given]

        def after(shock: float) -> Array:
            residuals = np.stack([*days, np.full(days[0].shape, shock)], axis=1)
            last = self._returns(residuals, np.random.default_rng(self.seed))[-1]
            return np.asarray(last.mean(axis=1))

        return (mean := after(0.0)), after(1.0) - mean

    def over(self, days: int) -> Array:
        """The summed returns, as (markets, paths)."""
        forecast = self.forecast
        if days == 1:
            return forecast.returns_of(self.given[0]) if self.given else forecast.scenarios
        rng, totals = np.random.default_rng(self.seed), []
        for i, batch in enumerate(np.split(forecast.shocks.draws, BATCHES, axis=1)):
            size = batch.shape[1]
            paths = min(size, _VALUES_AT_ONCE // (days * len(self.filters)))
            residuals = batch[:, np.array([rng.permutation(size)[:paths] for _ in range(days)])]
            for day, shocks in enumerate(self.given):
                own = np.split(shocks, BATCHES, axis=1)[i]
                residuals[:, day] = own[:, np.resize(rng.permutation(own.shape[1]), paths)]
            totals.append(np.sum(self._returns(residuals, rng), axis=0))
        scenarios = np.hstack(totals)
        if not (np.abs(scenarios) < 1e4).all():
            raise TailriskError(
                f"Volatility explodes on some paths of {days} {self.history.period}s. Shorten the "
                "horizon."
            )
        return scenarios

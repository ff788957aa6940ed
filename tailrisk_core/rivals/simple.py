"""Simpler models to hold the study's against. Each is a `Model` like any other."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from tailrisk_core.chain import Chain
from tailrisk_core.dependence.joint import on_common_days, ranks_of
from tailrisk_core.dependence.law import PairLaw
from tailrisk_core.margins.pooling import Followed
from tailrisk_core.portfolio.book import Book
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import Forecast, Forecaster, Shocks, filtered_forecast
from tailrisk_engine import CLASSIC_FAMILIES
from tailrisk_engine.copulas import PairCopula, select_pair
from tailrisk_engine.filters import DECAY, STANDARD_NORMAL, Empirical
from tailrisk_engine.jobs import stored_as
from tailrisk_engine.numerics import Array, uniform_points

CopulaOf = Callable[[int, int], PairCopula]


def _usual_days(history: Returns, weights: Array) -> Array:
    """The last rows as (days, markets), each market's scaled to usual days on which it is open."""
    days = history[-len(weights) :]
    if days.calendar is None:
        return days.values
    spans, fresh = days.calendar
    share_open = np.maximum(weights @ fresh / weights.sum(), 1e-12)
    return np.asarray(days.values / np.sqrt(np.maximum(spans[:-1], 1) * share_open))


def _rank_copulas(days: Array) -> CopulaOf:
    """A window holds too few joint extremes to count, so CoVaR uses a copula of its ranks."""
    ranks = [ranks_of(x) for x in days]
    return cache(lambda i, j: select_pair(ranks[i], ranks[j], CLASSIC_FAMILIES).copula)


def _replayed(days: Array, pairs: CopulaOf) -> Shocks:
    return Shocks(days, [Empirical(x) for x in np.sort(days, axis=1)], PairLaw(pairs))


@stored_as("Historical")
@dataclass(frozen=True)
class Historical:
    """The last window of days, each as likely as another."""

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster:
        count, even = len(window.names), np.ones(len(window))
        common = window.calendar.fresh.all(axis=1) if window.calendar else slice(None)
        pairs = _rank_copulas(window.values[common].T)
        return lambda history: Forecast(
            np.zeros(count), np.ones(count), _replayed(_usual_days(history, even).T, pairs)
        )


@stored_as("FilteredHistorical filters")
@dataclass(frozen=True)
class FilteredHistorical:
    """The window's residuals, rescaled to tomorrow's volatility."""

    filters: Chain

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster:
        margins = self.filters.margins(window)
        residuals = on_common_days([x.by_row(x.filter.residuals) for x in margins])
        shocks = _replayed(residuals, _rank_copulas(residuals))
        return lambda history: filtered_forecast(Followed(margins, history), shocks)


def correlated(covariance: Array, normals: Array) -> tuple[Array, CopulaOf]:
    """Standard normal draws with a covariance's correlations, and their pair copulas."""
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-20))
    correlation = (1 - 1e-9) * covariance / np.outer(spread, spread)
    np.fill_diagonal(correlation, 1)
    draws = np.einsum("ab,bs->as", np.linalg.cholesky(correlation), normals)
    return draws, lambda i, j: PairCopula(
        "gaussian", 0, (float(correlation[i, j].clip(-0.9999, 0.9999)),)
    )


@stored_as("Normal weighted")
@dataclass(frozen=True)
class Normal:
    """A normal law with the last window's moments, or with RiskMetrics' weights and no mean."""

    weighted: bool

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster:
        count = len(window.names)
        normals = ndtri(uniform_points(draws, count, window.seed(seed)))
        weights = (DECAY if self.weighted else 1.0) ** np.arange(len(window))[::-1]
        shares = weights[:, None] / weights.sum()

        def forecast(history: Returns) -> Forecast:
            days = _usual_days(history, weights)
            mean = np.zeros(count) if self.weighted else days.mean(axis=0)
            centred = days - mean
            covariance = np.einsum("da,db->ab", centred * shares, centred)
            shocks, pairs = correlated(covariance, normals)
            spread = np.sqrt(np.maximum(np.diag(covariance), 1e-20))
            return Forecast(mean, spread, Shocks(shocks, [STANDARD_NORMAL] * count, PairLaw(pairs)))

        return forecast


@stored_as("OwnReturn portfolio assets weights")
@dataclass(frozen=True)
class OwnReturn:
    """A filter and GPD tails on the portfolio's own return. It takes the assets as independent."""

    portfolio: Chain
    assets: Chain
    book: Book

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster:
        def combined(book: Book, rows: Returns) -> Returns:
            return Returns(("portfolio",), rows.dates, book.result(rows.values.T)[:, None])

        each = self.assets.fit(window, draws, seed)
        wholes = {
            book.exact: self.portfolio.fit(combined(book, window), draws, seed)
            for book in {self.book, self.book.exactly}
        }

        def forecast(history: Returns) -> Forecast:
            assets = each(history)
            own = {
                x: whole(combined(replace(self.book, exact=x), history))
                for x, whole in wholes.items()
            }
            notices = own[self.book.exact].notices + assets.notices
            return replace(
                assets, own_portfolio=lambda x: own[x.exact].scenarios[0], notices=notices
            )

        return forecast

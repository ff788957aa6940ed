"""The work of one block of backtest days. This is what a worker runs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailrisk_core.portfolio.book import Book, weighted
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk import closed_form
from tailrisk_core.risk.chosen_pairs import ChosenCovar, Pairs
from tailrisk_core.risk.covar import asset_var, covar, covar_pit
from tailrisk_core.risk.forecast import Forecast, Forecaster, Model
from tailrisk_core.risk.measures import (
    NOISY_ES,
    TailRisk,
    deviations,
    tail_risk,
    thin_tail_warnings,
)
from tailrisk_core.risk.vine_model import VineModel
from tailrisk_engine.jobs.keys import stored_as
from tailrisk_engine.numerics.arrays import Array


@stored_as("Request weights levels distress_levels window draws seed")
@dataclass(frozen=True)
class Request:
    """What is asked of each forecast."""

    book: Book
    levels: tuple[float, ...]
    distress_levels: tuple[float, ...]
    window: int
    draws: int
    seed: int
    pairs: Pairs | None = None  # that get a CoVaR, unless it is every pair of markets


def _mend_shortfall(
    forecast: Forecast, request: Request, es: Array, exact_es: Array
) -> Array | None:
    """Put in the closed form of ES wherever one market decides it.

    Unless that includes the portfolio, returns how much of its ES the draws seem to miss.
    """
    book, nodes = request.book, closed_form.tail_returns(forecast, request.levels)
    closed, exposures = -(nodes * closed_form.WEIGHTS).sum(axis=-1), book.exposures(len(nodes))
    misses = np.where(np.isnan(closed), 0, closed - es[1:])
    es[1:] += misses
    if forecast.own_portfolio:
        return 0 * exact_es
    if np.count_nonzero(exposures) > 1 or not np.isfinite(nodes[exposures > 0]).any():
        return np.asarray(np.abs(weighted(np.maximum(exposures, 0), misses)))
    for found, of in ((es[0], book), (exact_es, book.exactly)):
        found[:] = -(of.result(np.nan_to_num(nodes)) * closed_form.WEIGHTS).sum(axis=-1)
    return None


def _market_measures(forecast: Forecast, levels: tuple[float, ...]) -> tuple[TailRisk, Array]:
    """With the deviations. They are the shocks' own, moved and scaled, so a refit sorts once."""
    draws, memo, scale = forecast.shocks.draws, forecast.shocks.memo, forecast.volatility
    if (key := ("risk", *levels)) not in memo:
        memo[key] = np.array(tail_risk(draws, levels))
        memo["deviation"] = deviations(np.ascontiguousarray(draws))
    var, es, spread = scale[:, None] * memo[key]
    mean = forecast.mean[:, None]
    return TailRisk(var - mean, es - mean, spread), scale * memo["deviation"]


def _count_below(forecast: Forecast, realised: Array) -> list[int]:
    """How many of each market's scenarios are worse than its return."""
    reached = (realised - forecast.mean) / np.maximum(forecast.volatility, 1e-100)
    pairs = zip(forecast.shocks.draws, reached.tolist(), strict=True)
    return [int(np.count_nonzero(draws < z)) for draws, z in pairs]


def _measure(
    usual: Forecast, history: Returns, request: Request, realised: Array, chosen: ChosenCovar | None
) -> dict[str, Array]:
    """One day's results. Along an axis of targets, the portfolio comes first, then each asset."""
    book, levels, forecast = request.book, request.levels, usual.on_calendar(history)
    portfolio = forecast.portfolio(book)
    revalued = portfolio if book.exact else forecast.portfolio(book.exactly)
    both = tail_risk(portfolio[None] if book.exact else np.array((portfolio, revalued)), levels)
    markets, deviation = _market_measures(forecast, levels)
    risk = TailRisk(*(np.concatenate((x[:1], y)) for x, y in zip(both, markets, strict=True)))
    exact = TailRisk(*(x[-1] for x in both))
    outcome, count = book.with_markets(realised), len(portfolio)
    below = [np.count_nonzero(portfolio < outcome[0]), *_count_below(forecast, realised)]
    if chosen:
        covars, pits = chosen(usual, forecast, portfolio, outcome)
    else:
        covars = covar(forecast, request.distress_levels, levels, "beyond")
        pits = covar_pit(forecast, request.distress_levels, realised)
    warnings = thin_tail_warnings(count, levels)
    missed = _mend_shortfall(forecast, request, risk.es, exact.es)
    if missed is not None and not warnings and count >= request.draws:
        from_one_draw = (-revalued.min() - exact.es) / ((1 - np.array(levels)) * count)
        if (np.maximum(missed, from_one_draw / 2) > NOISY_ES * np.abs(risk.es[0]) + 1e-12).any():
            # No comma: one would need quotes, which send a whole CSV to the slow writer.
            warnings = (f"ES may be over {NOISY_ES:.0%} off by simulation noise (use more draws)",)
    return {
        "var": risk.var + 0.0,  # a closed market's would be −0
        "es": risk.es + 0.0,
        "tail_spread": risk.spread,
        "deviation": np.concatenate((deviations(portfolio[None]), deviation)),
        "pit": (np.array(below) + 0.5) / (count + 1),
        "source_var": asset_var(forecast, request.distress_levels) + 0.0,
        "covar": covars + 0.0,
        "flag": np.array("; ".join(forecast.warnings + warnings)),
        "exact_var": exact.var + 0.0,
        "exact_es": exact.es + 0.0,
        "covar_pit": pits,
    }


def _fits(model: Model, windows: list[Returns], request: Request) -> Iterator[Forecaster]:
    if isinstance(model, VineModel):
        return model.fit_each(windows, request.draws, request.seed)
    return (model.fit(window, request.draws, request.seed) for window in windows)


def run_block(
    rows: Returns, days: list[tuple[int, int]], request: Request, models: dict[str, Model]
) -> dict[str, dict[str, Array]]:
    """For each model, its results stacked by day. `days` holds (refit row, forecast row)."""
    results: dict[str, list[dict[str, Array]]] = {key: [] for key in models}
    forecasters: dict[str, Forecaster] = {}
    pairs, levels = request.pairs, (request.distress_levels, request.levels)
    chosen = {key: ChosenCovar(pairs, request.book, *levels) for key in models} if pairs else {}
    windows = [rows[row - request.window : row] for refit, row in days if row == refit]
    fits = {key: _fits(model, windows, request) for key, model in models.items()}
    for refit, row in days:
        if row == refit:
            for key, coming in fits.items():
                forecasters[key] = next(coming)
        history = rows[refit - request.window : row]  # the day itself is out of reach
        realised = rows.values[row] if row < len(rows) else np.full(len(rows.names), np.nan)
        for key, forecaster in forecasters.items():
            results[key].append(
                _measure(forecaster(history), history, request, realised, chosen.get(key))
            )
    return {
        key: {name: np.array([day[name] for day in found]) for name in found[0]}
        for key, found in results.items()
    }

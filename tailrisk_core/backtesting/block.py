"""The work of one block of backtest days. This is what a worker runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np

from tailrisk_core.chain import Chain
from tailrisk_core.dependence.law import Pairs
from tailrisk_core.portfolio.book import Book, weighted
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk import closed_form
from tailrisk_core.risk.covar import asset_var, pair_covar, pair_pit
from tailrisk_core.risk.forecast import Forecast, Forecaster, Model
from tailrisk_core.risk.measures import NOISY_ES, few_scenarios
from tailrisk_core.risk.portfolio_pairs import WithPortfolio
from tailrisk_engine.jobs import stored_as
from tailrisk_engine.numerics import Array, TailRisk, deviations, tail_risk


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
    shocks, scale = forecast.shocks.alone, forecast.volatility
    draws, memo = shocks.draws, shocks.memo
    if (key := ("risk", *levels)) not in memo:
        memo[key] = np.array(tail_risk(draws, levels))
        memo["deviation"] = deviations(np.ascontiguousarray(draws))
    var, es, spread = scale[:, None] * memo[key]
    mean = forecast.mean[:, None]
    return TailRisk(var - mean, es - mean, spread), scale * memo["deviation"]


def _count_below(forecast: Forecast, realised: Array) -> list[int]:
    """How many of each market's scenarios are worse than its return."""
    reached = (realised - forecast.mean) / np.maximum(forecast.volatility, 1e-100)
    pairs = zip(forecast.shocks.alone.draws, reached.tolist(), strict=True)
    return [int(np.count_nonzero(draws < z)) for draws, z in pairs]


def _covar(
    usual: Forecast,
    today: Forecast,
    portfolio: Array,
    outcome: Array,
    request: Request,
    with_portfolio: WithPortfolio,
) -> dict[str, Array]:
    """As (pairs, levels). Without chosen pairs it is a matrix, with VaR on its diagonal."""
    count, source_levels = len(today.mean), request.distress_levels
    pairs, source_var = request.pairs or _every_pair(count), asset_var(today, source_levels)
    realised, distress = outcome[1:], outcome[1:, None] < -source_var
    if request.pairs:
        today, realised = with_portfolio(usual, today, portfolio), np.roll(outcome, -1)
    covar = pair_covar(today, pairs, source_levels, request.levels, "beyond").value
    pit = pair_pit(today, pairs, source_levels, realised, distress)
    if not request.pairs:
        covar = _as_matrix(covar, asset_var(today, request.levels))
        pit = _as_matrix(pit, np.zeros(source_var.shape, pit.dtype))
    return {"source_var": source_var + 0.0, "covar": covar + 0.0, "covar_pit": pit}


@cache
def _every_pair(count: int) -> Pairs:
    return tuple(permutations(range(count), 2))


def _as_matrix(by_pair: Array, diagonal: Array) -> Array:
    matrix = np.repeat(diagonal[None], len(diagonal), axis=0)
    matrix[~np.eye(len(diagonal), dtype=bool)] = by_pair
    return matrix


def _measure(
    usual: Forecast,
    history: Returns,
    request: Request,
    realised: Array,
    with_portfolio: WithPortfolio,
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
    covar = _covar(usual, forecast, portfolio, outcome, request, with_portfolio)
    warnings = tuple(notice.text for notice in few_scenarios(count, levels))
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
        "source_var": covar["source_var"],
        "covar": covar["covar"],
        "flag": np.array("; ".join(forecast.warnings + warnings)),
        "exact_var": exact.var + 0.0,
        "exact_es": exact.es + 0.0,
        "covar_pit": covar["covar_pit"],
    }


def _fits(model: Model, windows: list[Returns], request: Request) -> Iterator[Forecaster]:
    if isinstance(model, Chain):
        return model.fit_each(windows, request.draws, request.seed)
    return (model.fit(window, request.draws, request.seed) for window in windows)


def run_block(
    rows: Returns, days: list[tuple[int, int]], request: Request, models: dict[str, Model]
) -> dict[str, dict[str, Array]]:
    """For each model, its results stacked by day. `days` holds (refit row, forecast row)."""
    results: dict[str, list[dict[str, Array]]] = {key: [] for key in models}
    forecasters: dict[str, Forecaster] = {}
    with_portfolio = {key: WithPortfolio(request.book) for key in models}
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
                _measure(forecaster(history), history, request, realised, with_portfolio[key])
            )
    return {
        key: {name: np.array([day[name] for day in found]) for name in found[0]}
        for key, found in results.items()
    }

"""The work of one block of backtest days. This is what a worker runs."""

from dataclasses import dataclass

import numpy as np

from tailrisk_core.data.returns import Returns
from tailrisk_core.jobs.keys import spelt
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk import closed_form
from tailrisk_core.risk.book import Book, weighted
from tailrisk_core.risk.covar import asset_var, covar, covar_pit
from tailrisk_core.risk.forecast import Forecast, Forecaster, Model
from tailrisk_core.risk.measures import NOISY_ES, TailRisk, tail_risk, thin_tail_warnings


@spelt("Request weights levels distress_levels window draws seed")
@dataclass(frozen=True)
class Request:
    """What is asked of each forecast."""

    book: Book
    levels: tuple[float, ...]
    distress_levels: tuple[float, ...]
    window: int
    draws: int
    seed: int


def _mend_shortfall(
    forecast: Forecast, request: Request, es: Array, exact_es: Array
) -> Array | None:
    """Put in the closed form of ES wherever one market decides it.

    Unless that includes the portfolio, returns how much of its ES the draws seem to miss.
    """
    book, nodes = request.book, closed_form.tail_returns(forecast, request.levels)
    closed, exposures = -(nodes * closed_form.WEIGHTS).sum(axis=-1), book.exposures(len(nodes))
    misses = np.nan_to_num(closed - es[1:])
    es[1:] += misses
    if forecast.own_portfolio:
        return 0 * exact_es
    if np.count_nonzero(exposures) > 1 or not np.isfinite(nodes[exposures > 0]).any():
        return np.asarray(np.abs(weighted(np.maximum(exposures, 0), misses)))
    for found, of in ((es[0], book), (exact_es, book.exactly)):
        found[:] = -(of.result(np.nan_to_num(nodes)) * closed_form.WEIGHTS).sum(axis=-1)
    return None


def _measure(forecast: Forecast, request: Request, realised: Array) -> dict[str, Array]:
    """One day's results. Along an axis of targets, the portfolio comes first, then each asset."""
    book, levels = request.book, request.levels
    scenarios = np.vstack((forecast.portfolio(book), forecast.scenarios))
    revalued = scenarios[0] if book.exact else forecast.portfolio(book.exactly)
    both = tail_risk(np.vstack((scenarios, revalued)), levels)
    risk, exact = (TailRisk(*(x[rows] for x in both)) for rows in (slice(-1), -1))
    outcome, count = book.with_markets(realised), scenarios.shape[1]
    warnings = thin_tail_warnings(count, levels)
    missed = _mend_shortfall(forecast, request, risk.es, exact.es)
    if missed is not None and not warnings and count >= request.draws:
        from_one_draw = (-revalued.min() - exact.es) / ((1 - np.array(levels)) * count)
        if (np.maximum(missed, from_one_draw / 2) > NOISY_ES * np.abs(risk.es[0]) + 1e-12).any():
            warnings = (f"ES may be more than {NOISY_ES:.0%} off through simulation noise",)
    return {
        "var": risk.var + 0.0,  # a closed market's would be −0
        "es": risk.es + 0.0,
        "tail_spread": risk.spread,
        "deviation": scenarios.std(axis=1),
        "pit": ((scenarios < outcome[:, None]).sum(axis=1) + 0.5) / (count + 1),
        "source_var": asset_var(forecast, request.distress_levels) + 0.0,
        "covar": covar(forecast, request.distress_levels, levels, "beyond") + 0.0,
        "flag": np.array("; ".join(forecast.warnings + warnings)),
        "exact_var": exact.var + 0.0,
        "exact_es": exact.es + 0.0,
        "covar_pit": covar_pit(forecast, request.distress_levels, realised),
    }


def run_block(
    rows: Returns, days: list[tuple[int, int]], request: Request, models: dict[str, Model]
) -> dict[str, dict[str, Array]]:
    """For each model, its results stacked by day. `days` holds (refit row, forecast row)."""
    results: dict[str, list[dict[str, Array]]] = {key: [] for key in models}
    forecasters: dict[str, Forecaster] = {}
    for refit, row in days:
        if row == refit:
            window = rows[refit - request.window : refit]
            for key, model in models.items():
                forecasters[key] = model.fit(window, request.draws, request.seed)
        history = rows[refit - request.window : row]  # the day itself is out of reach
        realised = rows.values[row] if row < len(rows) else np.full(len(rows.names), np.nan)
        for key, forecaster in forecasters.items():
            results[key].append(
                _measure(forecaster(history).on_calendar(history), request, realised)
            )
    return {
        key: {name: np.array([day[name] for day in found]) for name in found[0]}
        for key, found in results.items()
    }

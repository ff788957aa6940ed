"""The work of one block of backtest days. This is what a worker runs."""

from dataclasses import dataclass

import numpy as np

from tailrisk_core.data.returns import Returns
from tailrisk_core.jobs.keys import spelt
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk.book import Book
from tailrisk_core.risk.covar import asset_var, covar
from tailrisk_core.risk.forecast import Forecast, Forecaster, Model
from tailrisk_core.risk.measures import tail_risk, thin_tail_warnings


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


def _measure(forecast: Forecast, request: Request, realised: Array) -> dict[str, Array]:
    """One day's results. Along an axis of targets, the portfolio comes first, then each asset."""
    scenarios = np.vstack((forecast.portfolio(request.book), forecast.scenarios))
    risk = tail_risk(scenarios, request.levels)
    outcome = request.book.with_markets(realised)
    count = scenarios.shape[1]
    warnings = forecast.warnings + thin_tail_warnings(count, request.levels)
    return {
        "var": risk.var,
        "es": risk.es,
        "tail_spread": risk.spread,
        "deviation": scenarios.std(axis=1),
        "pit": ((scenarios < outcome[:, None]).sum(axis=1) + 0.5) / (count + 1),
        "source_var": asset_var(forecast, request.distress_levels),
        "covar": covar(forecast, request.distress_levels, request.levels, "beyond"),
        "flag": np.array("; ".join(warnings)),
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
        history = rows.values[refit - request.window : row]  # the day itself is out of reach
        realised = rows.values[row] if row < len(rows) else np.full(len(rows.names), np.nan)
        for key, forecaster in forecasters.items():
            results[key].append(_measure(forecaster(history), request, realised))
    return {
        key: {name: np.array([day[name] for day in found]) for name in found[0]}
        for key, found in results.items()
    }

"""Choose a filter by AIC or BIC from a grid, every member fitted to the same days."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product

import numpy as np

from tailrisk_core.margins.recent_fits import kept_by_window
from tailrisk_core.returns.aligned import Returns
from tailrisk_engine import GRID_MODELS, Distribution, FilterSearch, FilterSpec, Grid
from tailrisk_engine.filters import estimate
from tailrisk_engine.numerics import Array

LONGEST_LAG = 3
_LONG_SAMPLE = 1500  # days; shorter ones are a backtest's windows, whose workers fill the cores

_LAWS: tuple[Distribution, ...] = ("t", "skew-t", "ged", "skew-ged", "normal", "skew-normal")


def _spec(ar: int, ma: int, p: int, q: int, vol: str, dist: Distribution) -> FilterSpec:
    if (ar, ma) in ((0, 0), (1, 0)):
        return FilterSpec("ar1" if ar else "constant", vol, dist, ar, ma, p, q)
    return FilterSpec("arma", vol, dist, ar, ma, p, q)


@cache
def grid_specs(grid: Grid) -> tuple[FilterSpec, ...]:
    if grid == "quick":
        return tuple(
            _spec(ar, 0, 1, 1, *x) for ar in (0, 1) for x in product(GRID_MODELS, _LAWS[:4])
        )
    orders = product(range(LONGEST_LAG + 1), range(LONGEST_LAG + 1), (1, 2), (1, 2))
    return tuple(_spec(*lags, *x) for lags in orders for x in product(GRID_MODELS, _LAWS))


def score_specs(returns: Returns, column: int, specs: Sequence[FilterSpec]) -> dict[str, Array]:
    """Each spec's criteria. Those of a failed fit are NaN, and `failure` says why."""
    scores, failures = np.full((len(specs), 3), np.nan), []
    days = returns.own_days(column)
    for row, spec in enumerate(specs):
        fit = estimate(days.since(LONGEST_LAG - spec.first_row), column, spec)
        failures.append(fit.failure)
        if not fit.failure:
            scores[row] = fit.loglik, fit.aic, fit.bic
    columns = dict(zip(("loglik", "aic", "bic"), scores.T.copy(), strict=True))
    return columns | {"failure": np.array(failures)}


@kept_by_window
def choose_spec(returns: Returns, column: int, search: FilterSearch) -> FilterSpec:
    specs = grid_specs("quick")

    def score(spec: FilterSpec) -> float:
        return float(score_specs(returns, column, [spec])[search.criterion][0])

    with ThreadPoolExecutor(2) as threads:
        scores = list((threads.map if len(returns) >= _LONG_SAMPLE else map)(score, specs))
    return specs[int(np.nan_to_num(scores, nan=np.inf).argmin())]

"""Turn prices into aligned returns, refusing data that no model could fit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailrisk_core.data.quality import jump_warnings
from tailrisk_core.data.returns import Returns
from tailrisk_core.data.sources import between_dates, load_prices
from tailrisk_core.errors import TailriskError
from tailrisk_core.study import Study
from tailrisk_core.study.base import MAX_ASSETS

FEWEST_ROWS, MOST_ROWS = 150, 30_000


def study_returns(study: Study, prices: pd.DataFrame | None = None) -> Returns:
    """The study's returns, from its own sources or from the prices given."""
    prices = load_prices(study) if prices is None else _selected(prices, study)
    _check_prices(prices)
    returns = align(prices, study)
    if len(returns) == 0 and prices.shape[1] > 1:
        spans = "; ".join(
            f"{name} {column.first_valid_index():%Y-%m-%d} to {column.last_valid_index():%Y-%m-%d}"
            for name, column in prices.items()
        )
        raise TailriskError(f"The series have no common dates: {spans}.")
    if len(returns) < FEWEST_ROWS:
        raise TailriskError(
            f"There are only {len(returns)} returns on common dates, and a fit needs at least "
            f"{FEWEST_ROWS}. Widen the dates, or leave out the shortest series "
            f"({prices.count().idxmin()})."
        )
    if len(returns) > MOST_ROWS:
        raise TailriskError(
            f"There are {len(returns):,} returns, and the limit is {MOST_ROWS:,}. Narrow the dates."
        )
    _check_returns(returns)
    warnings = [*prices.attrs.get("warnings", ()), *jump_warnings(prices)]
    if study.align == "carry-forward":
        warnings.append(
            f"Carrying prices forward leaves {(returns.values == 0).sum():,} returns at zero, "
            "which weakens measured dependence"
        )
    if not returns.digest.startswith(study.data_digest):
        warnings.append("These are not the prices that the study was saved with")
    return replace(returns, warnings=tuple(warnings))


def _week_ends(logs: pd.DataFrame) -> pd.DataFrame:
    """The last prices of each finished week, dated by its Friday."""
    if logs.empty:
        return logs
    return logs.resample("W-FRI").last().loc[: logs.index[-1]]


def align(prices: pd.DataFrame, study: Study) -> Returns:
    logs = 100 * np.log(prices)
    if study.align == "carry-forward":
        logs = logs.dropna(how="all").ffill(limit_area="inside")
    if study.align != "own-calendar":
        logs = logs.dropna()
    if study.frequency == "weekly":
        logs = _week_ends(logs)
    moves = (logs - logs.ffill().shift()).dropna()
    dates = moves.index.to_numpy().astype("datetime64[D]")
    return Returns(tuple(map(str, prices.columns)), dates, np.ascontiguousarray(moves, dtype=float))


def _selected(prices: pd.DataFrame, study: Study) -> pd.DataFrame:
    if not isinstance(prices.index, pd.DatetimeIndex) or prices.index.has_duplicates:
        raise TailriskError("Prices need an index of dates, each of them once.")
    for name in study.assets:
        if name not in prices:
            raise TailriskError(f"The prices have no column {name}.")
    chosen = prices[list(study.assets)] if study.assets else prices
    return between_dates(chosen.tz_localize(None).sort_index(), study)


def _check_prices(prices: pd.DataFrame) -> None:
    if prices.shape[1] > MAX_ASSETS:
        raise TailriskError(
            f"There are {prices.shape[1]} series, and a study takes at most {MAX_ASSETS}. "
            "Choose some as its assets."
        )
    for name, column in prices.items():
        if column.isna().all():
            raise TailriskError(f"{name} has no prices between the chosen dates.")
        bad = column[(column <= 0) | np.isinf(column)]
        if len(bad):
            raise TailriskError(
                f"{name} has the price {bad.iloc[0]:g} on {bad.index[0]:%Y-%m-%d}, and log returns "
                "need positive prices. Mend the value, or choose dates that leave it out."
            )


def _check_returns(returns: Returns) -> None:
    for name, spread in zip(returns.names, returns.values.std(axis=0), strict=True):
        if spread < 1e-9:
            raise TailriskError(f"{name} is constant: its return never varies. Leave it out.")
    correlation = np.atleast_2d(np.corrcoef(returns.values.T))
    for first, second in np.argwhere(np.triu(np.abs(correlation), 1) > 1 - 1e-9):
        raise TailriskError(
            f"{returns.names[second]} repeats {returns.names[first]}: their returns are perfectly "
            "correlated. Leave one out."
        )

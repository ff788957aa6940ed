"""Turn prices into aligned returns, refusing data that no model could fit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailrisk_core.data.calendar_warnings import calendar_warnings
from tailrisk_core.data.calendars import every_day
from tailrisk_core.data.currencies import money_of
from tailrisk_core.data.evidence import evidence_for, evidence_warnings
from tailrisk_core.data.holdings import holdings_of
from tailrisk_core.data.mending import check_possible
from tailrisk_core.data.periods import (
    DAYS_IN,
    asked_period,
    days_of,
    own_periods,
    period_ends,
    period_of,
)
from tailrisk_core.data.reading.account import some
from tailrisk_core.data.returns import Quotes, Returns
from tailrisk_core.data.sources import given_prices, load_prices
from tailrisk_core.data.yields import log_levels
from tailrisk_core.errors import TailriskError
from tailrisk_core.study import Study
from tailrisk_core.study.base import MAX_ASSETS

FEWEST_ROWS, MOST_ROWS = 150, 30_000


def study_returns(study: Study, prices: pd.DataFrame | None = None) -> Returns:
    """The study's returns, from its own sources or from the prices given."""
    prices = load_prices(study) if prices is None else given_prices(study, prices)
    _check_prices(prices)
    check_possible(prices, study)
    changes = tuple(name for name in prices.attrs.get("changes", ()) if name in prices)
    returns = replace(align(prices, study), changes=changes)
    _check_length(returns, prices)
    _check_returns(returns)
    if "beside" in prices.attrs:
        returns = replace(returns, evidence=evidence_for(prices, returns, study))
    quotes, doubts = _quotes(study, prices)
    warnings = [*prices.attrs["warnings"], *holdings_of(study).warnings, *doubts]
    warnings += calendar_warnings(prices, returns, study.align)
    warnings += evidence_warnings(prices, replace(returns, quotes=quotes), study)
    if changes:
        warnings.append(
            "Taken as changes, in their own unit and not in percent, and not held: "
            f"{some(list(changes), 20)}"
        )
    if not returns.digest.startswith(study.data_digest):
        warnings.append("These are not the prices that the study was saved with")
    return replace(returns, warnings=tuple(warnings), quotes=quotes)


def _quotes(study: Study, prices: pd.DataFrame) -> tuple[Quotes, tuple[str, ...]]:
    markets, changes = prices.columns[: prices.attrs["assets"]], prices.attrs.get("changes", ())
    money = money_of(study, [x for x in markets if x not in changes], prices.attrs["currencies"])
    rates = {code: code + money.base for code in money.foreign}
    return Quotes(prices, money.quoted, money.base, rates), money.warnings


def align(prices: pd.DataFrame, study: Study) -> Returns:
    logs, period = log_levels(prices), asked_period(study.frequency)
    finest = min(own_periods(prices).values(), key=DAYS_IN.__getitem__)
    if study.align == "every-day":
        period = max(period, finest, key=DAYS_IN.__getitem__)
        if period == asked_period(study.frequency) or len(logs.dropna()) < logs.count().min():
            logs = period_ends(logs, period)  # also where markets date one period differently
        return every_day(logs, period)
    if period == finest == "month":
        logs = period_ends(logs, period)
    if study.align == "carry-forward":
        logs = logs.dropna(how="all").ffill(limit_area="inside")
    if study.align != "own-calendar":
        logs = logs.dropna()
    logs = period_ends(logs, period)
    moves = (logs - logs.ffill().shift()).dropna()
    dates, values = days_of(moves), np.ascontiguousarray(moves, dtype=float)
    return Returns(tuple(map(str, prices.columns)), dates, values, period=period_of(dates))


def _check_length(returns: Returns, prices: pd.DataFrame) -> None:
    common = (
        int(returns.calendar.spans[:-1].all(axis=1).sum()) if returns.calendar else len(returns)
    )
    if common == 0 and prices.shape[1] > 1:
        spans = "; ".join(
            f"{name} {column.first_valid_index():%Y-%m-%d} to {column.last_valid_index():%Y-%m-%d}"
            for name, column in prices.items()
        )
        raise TailriskError(f"The series have no common dates: {spans}.")
    if common < FEWEST_ROWS:
        raise TailriskError(
            f"There are only {common} returns on common dates, and a fit needs at least "
            f"{FEWEST_ROWS}. Widen the dates, or leave out the shortest series "
            f"({prices.count().idxmin()})."
        )
    if len(returns) > MOST_ROWS:
        raise TailriskError(
            f"There are {len(returns):,} returns, and the limit is {MOST_ROWS:,}. Narrow the dates."
        )


def _check_prices(prices: pd.DataFrame) -> None:
    if prices.shape[1] > MAX_ASSETS:
        raise TailriskError(
            f"There are {prices.shape[1]} series, and a study takes at most {MAX_ASSETS}. "
            "Choose some as its assets."
        )
    for name, column in prices.items():
        if column.isna().all():
            raise TailriskError(f"{name} has no prices between the chosen dates.")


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

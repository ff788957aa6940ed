"""Turn prices into aligned returns, refusing data that no model could fit."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Quotes, Returns
from tailrisk_core.returns.calendar_warnings import calendar_warnings
from tailrisk_core.returns.calendars import every_day
from tailrisk_core.returns.evidence import evidence_for, evidence_warnings
from tailrisk_core.study import Study
from tailrisk_data.checks.mending import check_possible
from tailrisk_data.checks.yields import log_levels
from tailrisk_data.dates.periods import (
    DAYS_IN,
    asked_period,
    days_of,
    own_periods,
    period_ends,
    period_of,
    priced_days,
)
from tailrisk_data.holdings.currencies import money_of
from tailrisk_data.holdings.held import holdings_of
from tailrisk_data.reading.account import some
from tailrisk_data.settings.base import MAX_ASSETS
from tailrisk_data.sources.loading import given_prices, load_prices
from tailrisk_engine.errors import TailriskError

FEWEST_ROWS, MOST_ROWS = 150, 30_000
_LONGEST_REST = np.timedelta64(366, "D")


@dataclass(frozen=True)
class _Keyed:
    """Prices as a cache's key. A page asks for the same returns at every click."""

    digest: bytes
    prices: pd.DataFrame = field(compare=False)

    @classmethod
    def of(cls, prices: pd.DataFrame) -> "_Keyed":
        about = list(prices.columns), str(prices.index.dtype), prices.attrs.get("changes", ())
        digest = hashlib.sha256(repr(about).encode())
        digest.update(prices.index.to_numpy().tobytes())
        digest.update(prices.to_numpy(float).T.tobytes())
        return cls(digest.digest(), prices)


@lru_cache(maxsize=8)
def _lined_up(keyed: _Keyed, rule: str, frequency: str) -> tuple[Returns, tuple[str, ...]]:
    prices = keyed.prices
    changes = tuple(name for name in prices.attrs.get("changes", ()) if name in prices)
    returns = replace(align(prices, rule, frequency), changes=changes)
    _check_length(returns, prices)
    _check_returns(returns)
    return returns, tuple(calendar_warnings(prices, returns, rule))


def _until_a_market_ends(prices: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Else the next day's forecast would cover that market's whole move over the years since."""
    days = priced_days(prices)
    lasts = {name: x[-1] for name, x in days.items()}
    ended = sorted(
        (x for x in days if lasts[x] < max(lasts.values()) - _LONGEST_REST), key=lasts.__getitem__
    )
    if not ended or any(x[0] > lasts[ended[0]] for x in days.values()):
        return prices, ()  # with no common dates, which is refused
    (name, *others), end = ended, lasts[ended[0]]
    verb = "ends" if len(others) == 1 else "end"
    also = f"{some(others)} also {verb} more than a year early. " if others else ""
    warning = (
        f"{name} has no price after {end}, so the study ends there, though other prices run to "
        f"{max(lasts.values())}. {also}To go further, leave {'them' if others else 'it'} out, or "
        "set the study's end"
    )
    return prices[days_of(prices) <= end], (warning,)


def study_returns(study: Study, prices: pd.DataFrame | None = None) -> Returns:
    """The study's returns, from its own sources or from the prices given."""
    prices = load_prices(study) if prices is None else given_prices(study, prices)
    _check_prices(prices)
    ended: tuple[str, ...] = ()
    if study.align == "every-day" and study.end is None:
        prices, ended = _until_a_market_ends(prices)
    check_possible(prices, study)
    returns, of_calendars = _lined_up(_Keyed.of(prices), study.align, study.frequency)
    if "beside" in prices.attrs:
        returns = replace(returns, evidence=evidence_for(prices, returns, study))
    quotes, doubts = _quotes(study, prices)
    warnings = [*ended, *prices.attrs["warnings"], *holdings_of(study).warnings, *doubts]
    warnings += of_calendars
    warnings += evidence_warnings(prices, replace(returns, quotes=quotes), study)
    if returns.changes:
        warnings.append(
            "Taken as changes, in their own unit and not in percent, and not held: "
            f"{some(list(returns.changes), 20)}"
        )
    if study.data_digest and not returns.digest.startswith(study.data_digest):
        warnings.append("These are not the prices that the study was saved with")
    return replace(returns, warnings=tuple(warnings), quotes=quotes)


def _quotes(study: Study, prices: pd.DataFrame) -> tuple[Quotes, tuple[str, ...]]:
    markets, changes = prices.columns[: prices.attrs["assets"]], prices.attrs.get("changes", ())
    money = money_of(study, [x for x in markets if x not in changes], prices.attrs["currencies"])
    rates = {code: code + money.base for code in money.foreign}
    return Quotes(prices, money.quoted, money.base, rates), money.warnings


def align(prices: pd.DataFrame, rule: str, frequency: str) -> Returns:
    logs, period = log_levels(prices), asked_period(frequency)
    finest = min(own_periods(prices).values(), key=DAYS_IN.__getitem__)
    if rule == "every-day":
        period = max(period, finest, key=DAYS_IN.__getitem__)
        if period == asked_period(frequency) or len(logs.dropna()) < logs.count().min():
            logs = period_ends(logs, period)  # also where markets date one period differently
        return every_day(logs, period)
    if period == finest == "month":
        logs = period_ends(logs, period)
    if rule == "carry-forward":
        logs = logs.dropna(how="all").ffill(limit_area="inside")
    if rule != "own-calendar":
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
    for name in prices.columns[prices.count() == 0]:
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

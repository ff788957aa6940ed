"""Turn prices into aligned returns, refusing data that no model could fit."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Quotes, Returns
from tailrisk_core.returns.calendar_notices import calendar_notices
from tailrisk_core.returns.calendars import every_day
from tailrisk_core.returns.evidence import evidence_for, evidence_notices
from tailrisk_core.returns.given import given_prices
from tailrisk_core.returns.needs import needs_evidence, study_prices
from tailrisk_core.study import Study
from tailrisk_data import (
    DAYS_IN,
    MAX_ASSETS,
    Prices,
    asked_period,
    check_possible,
    date_text,
    days_of,
    holdings_of,
    is_numbered,
    log_levels,
    money_of,
    own_periods,
    period_ends,
    period_of,
    priced_days,
    some,
)
from tailrisk_engine import Kind, Notice, Severity, TailriskError

FEWEST_ROWS, MOST_ROWS = 150, 30_000
_LONGEST_REST = np.timedelta64(366, "D")


@dataclass(frozen=True)
class _Keyed:
    """Prices as a cache's key. A page asks for the same returns at every click."""

    digest: bytes
    prices: Prices = field(compare=False)

    @classmethod
    def of(cls, prices: Prices) -> "_Keyed":
        closes = prices.closes
        about = list(closes.columns), str(closes.index.dtype), prices.changes
        digest = hashlib.sha256(repr(about).encode())
        digest.update(closes.index.to_numpy().tobytes())
        digest.update(closes.to_numpy(float).T.tobytes())
        return cls(digest.digest(), Prices(closes, changes=prices.changes))


@lru_cache(maxsize=8)
def _lined_up(keyed: _Keyed, rule: str, frequency: str) -> Returns:
    closes = keyed.prices.closes
    changes = tuple(name for name in keyed.prices.changes if name in closes)
    returns = replace(align(closes, rule, frequency, changes), changes=changes)
    _check_length(returns, closes)
    _check_returns(returns)
    return replace(returns, notices=tuple(calendar_notices(closes, returns, rule)))


def _until_a_market_ends(prices: Prices) -> Prices:
    """Else the next day's forecast would cover that market's whole move over the years since."""
    days = priced_days(prices.closes)
    lasts = {name: x[-1] for name, x in days.items()}
    latest = max(lasts.values())
    ended = sorted((x for x in days if lasts[x] < latest - _LONGEST_REST), key=lasts.__getitem__)
    if not ended or any(x[0] > lasts[ended[0]] for x in days.values()):
        return prices  # with no common dates, which is refused
    (name, *others), end = ended, lasts[ended[0]]
    verb = "ends" if len(others) == 1 else "end"
    also = f"{some(others)} also {verb} more than a year early. " if others else ""
    text = (
        f"{name} has no price after {date_text(end)}, so the study ends there, though other "
        f"prices run to {date_text(latest)}. {also}To go further, leave "
        f"{'them' if others else 'it'} out, or set the study's end"
    )
    notice = Notice(Kind.ENDED_MARKET, text, severity=Severity.GRAVE)  # it dates every figure
    closes = prices.closes[days_of(prices.closes) <= end]
    return replace(prices, closes=closes, notices=(notice, *prices.notices))


def study_returns(study: Study, prices: Prices | pd.DataFrame | None = None) -> Returns:
    """From the study's sources, from what `study_prices` gave for it, or from a caller's table."""
    if prices is None:
        prices = study_prices(study)
    elif not isinstance(prices, Prices):
        prices = given_prices(study, prices)
    _check_prices(prices.closes)
    if study.test_start and is_numbered(prices.closes.index):
        first = prices.assets[0]
        raise TailriskError(f"{first} has no dates, so test-start cannot be set. Clear it.")
    if study.align == "every-day" and study.end is None:
        prices = _until_a_market_ends(prices)
    check_possible(prices, study)
    returns = _lined_up(_Keyed.of(prices), study.align, study.frequency)
    evidence = evidence_for(prices, returns, study) if needs_evidence(study) else None
    quotes, of_money = _quotes(study, prices)
    returns = replace(returns, evidence=evidence, quotes=quotes)
    notices = (
        *prices.notices,
        *holdings_of(study).notices,
        *of_money,
        *returns.notices,
        *evidence_notices(prices, returns, study),
        *_study_notices(study, returns),
    )
    return replace(returns, notices=notices)


def with_signals(study: Study, returns: Returns, names: Sequence[str]) -> Returns:
    """With these signals as further markets, the last. They are not held, and have no quotes."""
    assert returns.quotes
    prices = returns.quotes.source
    assert prices
    first, last = prices.closes.index[[0, -1]]
    added = {name: prices.signals[name].loc[first:last] for name in names}
    prices = replace(prices, closes=prices.closes.join(pd.DataFrame(added), how="outer"))
    _check_prices(prices.closes)
    wider = _lined_up(_Keyed.of(prices), study.align, study.frequency)
    return replace(wider, evidence=evidence_for(prices, wider, study))


def _study_notices(study: Study, returns: Returns) -> Iterator[Notice]:
    if returns.changes:
        text = (
            "Taken as changes, in their own unit and not in percent, and not held: "
            f"{some(list(returns.changes), 20)}"
        )
        yield Notice(Kind.TAKEN_AS_CHANGES, text, returns.changes, Severity.NOTE)
    if study.data_digest and not returns.digest.startswith(study.data_digest):
        yield Notice(Kind.OTHER_PRICES, "These are not the prices that the study was saved with")


def _quotes(study: Study, prices: Prices) -> tuple[Quotes, tuple[Notice, ...]]:
    priced = [name for name in prices.assets if name not in prices.changes]
    money = money_of(study, priced, prices.currencies)
    rates = {code: code + money.base for code in money.foreign}
    signals = tuple(prices.signals)
    quotes = Quotes(prices.closes, money.quoted, money.base, rates, signals, prices.changes, prices)
    return quotes, money.notices


def align(
    prices: pd.DataFrame, rule: str, frequency: str, changes: tuple[str, ...] = ()
) -> Returns:
    logs, period = log_levels(prices, changes), asked_period(frequency)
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
            f"{name} {date_text(days[0])} to {date_text(days[-1])}"
            for name, days in priced_days(prices).items()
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

"""What lining the markets up has cost, by name."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Returns
from tailrisk_data import (
    DAYS_IN,
    LONGEST_HOLIDAY,
    STALE_PRICES,
    Fault,
    date_text,
    flags,
    is_numbered,
    jump_notices,
    own_periods,
    priced_days,
    some,
)
from tailrisk_engine import Kind, Notice, Remedy, Severity

NOTABLE_GAP = pd.Timedelta(days=30)
_LONG_ROW, _MANY_ROWS, _LONG_STALE_RUN = 5, 0.05, 10
_KEPT = "the every-day alignment keeps them"
_EVERY_DAY = Remedy("Keep each market's own days", {"align": "every-day"})


def _coarse_series(prices: pd.DataFrame, period: str) -> Iterator[Notice]:
    periods = own_periods(prices)
    finest = min(periods.values(), key=DAYS_IN.__getitem__)
    for name, own in periods.items():
        if own != finest:
            text = (
                f"{name} has one price a {own} where others have one a {finest}, and each return "
                f"here is for a {period}"
            )
            yield Notice(Kind.COARSE_SERIES, text, (name,))


def _cut_short(prices: pd.DataFrame) -> Iterator[Notice]:
    firsts, shared = prices.apply(pd.Series.first_valid_index), prices.dropna().index[-1]
    if firsts.max() - firsts.min() > NOTABLE_GAP:
        text = (
            f"{firsts.idxmax()} begins only on {date_text(firsts.max())}, so others' prices from "
            f"{date_text(firsts.min())} until then are left out; {_KEPT}"
        )
        yield Notice(Kind.LATE_START, text, (firsts.idxmax(),), remedy=_EVERY_DAY)
    if len(later := prices[prices.index > shared].dropna(how="all")):
        lacking, having = (
            later.columns[x].astype(str) for x in (later.isna().any(), later.count() > 0)
        )
        text = (
            f"Later prices of {some(list(having))}, up to {date_text(later.index[-1])}, are left "
            f"out for lack of {some(list(lacking))}, so the forecast knows nothing after "
            f"{date_text(shared)}; {_KEPT}"
        )
        # Beyond any holiday, the forecast is plainly not tomorrow's.
        is_old = (later.index[-1] - shared).days > LONGEST_HOLIDAY
        severity = Severity.GRAVE if is_old else Severity.WARNING
        yield Notice(Kind.LATER_PRICES_UNUSED, text, severity=severity, remedy=_EVERY_DAY)


def _long_rows(used: pd.DataFrame, align: str) -> Iterator[Notice]:
    shared = np.flatnonzero(used.notna().all(axis=1))
    lengths = np.diff(shared)
    if len(lengths) == 0 or (lengths.max() < _LONG_ROW and (lengths > 1).mean() < _MANY_ROWS):
        return
    begin, end = shared[lengths.argmax() :][:2]
    cause = used.iloc[begin:end].count().idxmin()
    longest = f"{lengths.max()} days up to {date_text(used.index[end])}, for lack of {cause}"
    if align == "own-calendar":
        text = (
            f"The moves of {len(used) - len(shared):,} dates on which some market was closed are "
            f"left out, in the longest case within {longest}; {_KEPT}"
        )
        yield Notice(Kind.UNSHARED_DATES, text, remedy=_EVERY_DAY)
    else:
        text = (
            f"{(lengths > 1).sum():,} of {len(lengths):,} returns span several trading days and "
            f"count as one, the longest {longest}; the every-day alignment keeps each day"
        )
        yield Notice(Kind.UNSHARED_DATES, text, remedy=_EVERY_DAY)


def _standing_still(
    used: pd.DataFrame, changes: tuple[str, ...], keeps_risk: bool
) -> Iterator[Notice]:
    """Each market's longest gap and stale run, and a stale run that lasts to its end."""
    found = sorted(flags(used, changes), key=lambda flag: -flag.length)
    outcome = "its risk is taken to build up meanwhile"
    if not keeps_risk:
        outcome = "this understates its risk, which the every-day alignment would keep"
    remedy = None if keeps_risk else _EVERY_DAY
    for name in used:
        gaps, runs = (
            [x for x in found if (x.market, x.kind) == (name, kind)]
            for kind in (Fault.GAP, Fault.STALE_RUN)
        )
        for gap in gaps[:1]:
            booked = outcome if keeps_risk else "the whole move counts as one return"
            text = f"{name} has {gap.detail}, after one on {date_text(gap.date)}; {booked}"
            yield Notice(Kind.PRICE_GAP, text, (name,), remedy=remedy)
        if runs and used[name].dropna().tail(STALE_PRICES).nunique() == 1:
            run = max(runs, key=lambda flag: flag.date)
            since = date_text(run.date)
            text = f"{name} ends in a stale run, of {run.detail} from {since}; {outcome}"
            yield Notice(Kind.STALE_PRICE, text, (name,), remedy=remedy)
        elif runs and runs[0].length >= _LONG_STALE_RUN:
            since = date_text(runs[0].date)
            text = f"{name} has a stale run of {runs[0].detail} from {since}; {outcome}"
            yield Notice(Kind.STALE_PRICE, text, (name,), remedy=remedy)


def _ended_early(prices: pd.DataFrame, returns: Returns) -> Iterator[Notice]:
    longest = max(LONGEST_HOLIDAY, 2 * DAYS_IN[returns.period])
    for i, (name, days) in enumerate(priced_days(prices).items()):
        if returns.calendar and (returns.dates[-1] - days[-1]).astype(int) > longest:
            last, remedy = date_text(days[-1]), None
            if not is_numbered(days):
                remedy = Remedy(f"End the study on {last}", {"end": last})
            text = (
                f"{name} has no price after {last}, so the forecast covers its whole move since "
                f"then, at {returns.calendar.spans[-1, i]:g} times the usual variance. Give newer "
                f"prices, end the study on {last}, or leave it out"
            )
            yield Notice(Kind.ENDED_MARKET, text, (name,), Severity.GRAVE, remedy)


def calendar_notices(prices: pd.DataFrame, returns: Returns, align: str) -> Iterator[Notice]:
    """But for those of what was left out, they keep to the dates used."""
    used = prices.dropna(how="all")
    yield from _coarse_series(prices, returns.period)
    if align == "every-day":
        yield from _ended_early(prices, returns)
    else:
        usable = used.ffill(limit_area="inside") if align == "carry-forward" else used
        yield from _cut_short(usable)
        used = used.loc[usable.dropna().index[0] : usable.dropna().index[-1]]
    if align == "carry-forward":
        text = (
            f"Carrying prices forward leaves {(returns.values == 0).sum():,} returns at zero, "
            "which weakens measured dependence"
        )
        yield Notice(Kind.UNSHARED_DATES, text, remedy=_EVERY_DAY)
    elif align != "every-day" and returns.period == "day":
        yield from _long_rows(used, align)
    yield from jump_notices(used, returns.changes)
    yield from _standing_still(used, returns.changes, align == "every-day")

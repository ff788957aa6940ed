"""What lining the markets up has cost, by name."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Returns
from tailrisk_data.checks.quality import LONGEST_HOLIDAY, STALE_PRICES, flags, jump_warnings
from tailrisk_data.dates.periods import DAYS_IN, own_periods, priced_days
from tailrisk_data.reading.account import some

NOTABLE_GAP = pd.Timedelta(days=30)
_LONG_ROW, _MANY_ROWS, _LONG_STALE_RUN = 5, 0.05, 10
_REMEDY = "the every-day alignment keeps them"


def _coarse_series(prices: pd.DataFrame, period: str) -> Iterator[str]:
    periods = own_periods(prices)
    finest = min(periods.values(), key=DAYS_IN.__getitem__)
    for name, own in periods.items():
        if own != finest:
            yield (
                f"{name} has one price a {own} where others have one a {finest}, and each return "
                f"here is for a {period}"
            )


def _cut_short(prices: pd.DataFrame) -> Iterator[str]:
    firsts, shared = prices.apply(pd.Series.first_valid_index), prices.dropna().index[-1]
    if firsts.max() - firsts.min() > NOTABLE_GAP:
        yield (
            f"{firsts.idxmax()} begins only on {firsts.max():%Y-%m-%d}, so others' prices from "
            f"{firsts.min():%Y-%m-%d} until then are left out; {_REMEDY}"
        )
    if len(later := prices[prices.index > shared].dropna(how="all")):
        lacking, having = (
            later.columns[x].astype(str) for x in (later.isna().any(), later.count() > 0)
        )
        yield (
            f"Later prices of {some(list(having))}, up to {later.index[-1]:%Y-%m-%d}, are left out "
            f"for lack of {some(list(lacking))}, so the forecast knows nothing after "
            f"{shared:%Y-%m-%d}; {_REMEDY}"
        )


def _long_rows(used: pd.DataFrame, align: str) -> Iterator[str]:
    shared = np.flatnonzero(used.notna().all(axis=1))
    lengths = np.diff(shared)
    if len(lengths) == 0 or (lengths.max() < _LONG_ROW and (lengths > 1).mean() < _MANY_ROWS):
        return
    begin, end = shared[lengths.argmax() :][:2]
    cause = used.iloc[begin:end].count().idxmin()
    longest = f"{lengths.max()} days up to {used.index[end]:%Y-%m-%d}, for lack of {cause}"
    if align == "own-calendar":
        yield (
            f"The moves of {len(used) - len(shared):,} dates on which some market was closed are "
            f"left out, in the longest case within {longest}; {_REMEDY}"
        )
    else:
        yield (
            f"{(lengths > 1).sum():,} of {len(lengths):,} returns span several trading days and "
            f"count as one, the longest {longest}; the every-day alignment keeps each day"
        )


def _standing_still(used: pd.DataFrame, keeps_risk: bool) -> Iterator[str]:
    """Each market's longest gap and stale run, and a stale run that lasts to its end."""
    found = sorted(flags(used), key=lambda flag: -flag.length)
    outcome = "its risk is taken to build up meanwhile"
    if not keeps_risk:
        outcome = "this understates its risk, which the every-day alignment would keep"
    for name in used:
        gaps, runs = (
            [x for x in found if (x.market, x.kind) == (name, kind)]
            for kind in ("gap", "stale run")
        )
        for gap in gaps[:1]:
            booked = outcome if keeps_risk else "the whole move counts as one return"
            yield f"{name} has {gap.detail}, after one on {gap.date}; {booked}"
        if runs and used[name].dropna().tail(STALE_PRICES).nunique() == 1:
            run = max(runs, key=lambda flag: flag.date)
            yield f"{name} ends in a stale run, of {run.detail} from {run.date}; {outcome}"
        elif runs and runs[0].length >= _LONG_STALE_RUN:
            yield f"{name} has a stale run of {runs[0].detail} from {runs[0].date}; {outcome}"


def _ended_early(prices: pd.DataFrame, returns: Returns) -> Iterator[str]:
    longest = max(LONGEST_HOLIDAY, 2 * DAYS_IN[returns.period])
    for i, (name, days) in enumerate(priced_days(prices).items()):
        last = days[-1]
        if returns.calendar and (returns.dates[-1] - last).astype(int) > longest:
            yield (
                f"{name} has no price after {last}, so the forecast covers its whole move since "
                f"then, at {returns.calendar.spans[-1, i]:g} times the usual variance. Give newer "
                f"prices, end the study on {last}, or leave it out"
            )


def calendar_warnings(prices: pd.DataFrame, returns: Returns, align: str) -> Iterator[str]:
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
        yield (
            f"Carrying prices forward leaves {(returns.values == 0).sum():,} returns at zero, "
            "which weakens measured dependence"
        )
    elif align != "every-day" and returns.period == "day":
        yield from _long_rows(used, align)
    yield from jump_warnings(used)
    yield from _standing_still(used, align == "every-day")

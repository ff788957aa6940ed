"""Faults of a study's series that a setting mends, each with the value to use."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from tailrisk_data.checks.yields import stays_below_zero
from tailrisk_data.dates.numbered import date_text
from tailrisk_data.dates.periods import days_of
from tailrisk_data.prices import Prices
from tailrisk_data.reading.account import some
from tailrisk_data.settings.data import DataSettings, split_days
from tailrisk_engine import Kind, MendableError, Notice, Remedy, Severity
from tailrisk_engine.numerics import Array

_MOST_SPELLS = 20  # of impossible prices; more are no accident


def _as_changes(settings: DataSettings, names: list[str]) -> tuple[str, ...]:
    return (*settings.values, *(f"{name}=changes" for name in names))


def clash(settings: DataSettings, name: str, *holders: tuple[str, str]) -> MendableError:
    """Each of the two holders is a file's label, and the series' name in it."""
    renames = [(f"{file}/{old}={name[:78]}_2", *settings.rename) for file, old in holders]
    (first, _), (second, _) = holders
    return MendableError(
        f"Both {first} and {second} hold a series {name}. Rename one.",
        {
            f"Take {name} from {first}": {"rename": renames[1]},
            f"Take {name} from {second}": {"rename": renames[0]},
        },
    )


def yield_notice(settings: DataSettings, names: list[str]) -> Notice:
    looks, are = ("looks", "is") if len(names) == 1 else ("each look", "are")
    return Notice(
        Kind.YIELD_AS_PRICE,
        f"{some(names)} {looks} like a yield or spread, but {are} taken as prices. The setting "
        "values can say changes instead, or prices to end this warning",
        tuple(names),
        Severity.GRAVE,
        Remedy(f"Take the changes of {some(names)}", {"values": _as_changes(settings, names)}),
    )


def days_left_out(settings: DataSettings, name: str, prices: pd.Series) -> tuple[list[str], Array]:
    """The items of `leave_out` that meet a price of this series, and the rows that they meet."""
    items, gone = [], np.zeros(len(prices), dtype=bool)
    for item in settings.leave_out:
        series, first, last = split_days(item)
        if (
            series == name
            and (rows := (days_of(prices) >= first) & (days_of(prices) <= last)).any()
        ):
            items.append(item)
            gone |= rows
    return items, gone


def _describe_days(item: str) -> str:
    name, first, last = split_days(item)
    if first == last:
        return f"{name} on {date_text(first)}"
    return f"{name} from {date_text(first)} to {date_text(last)}"


def _about_days(kind: Kind, sentence: str, items: list[str]) -> Notice:
    series = tuple(dict.fromkeys(split_days(item)[0] for item in items))
    return Notice(kind, sentence.format(some(list(map(_describe_days, items)), 20)), series)


def left_out_notices(settings: DataSettings, met: Collection[str]) -> Iterator[Notice]:
    """A bundle's prices already lack the days."""
    if done := [x for x in settings.leave_out if x in met or settings.bundle]:
        sentence = "Left out by the setting leave-out: {}. The next return spans the gap"
        yield _about_days(Kind.LEFT_OUT, sentence, done)
    if idle := [x for x in settings.leave_out if x not in done]:
        sentence = "The setting leave-out changes nothing for {}: no such price is in use"
        yield _about_days(Kind.IDLE_SETTING, sentence, idle)


def _spells(name: str, bad: pd.Series) -> list[str]:
    """As items of `leave_out`."""
    edges = np.flatnonzero(np.diff(bad.to_numpy(), prepend=False, append=False))
    days = days_of(bad)
    spans = ((days[first], days[end - 1]) for first, end in edges.reshape(-1, 2))
    return [f"{name}={a}" if a == b else f"{name}={a}..{b}" for a, b in spans]


def _impossible(prices: Prices) -> dict[str, pd.Series]:
    """For each series that has any, which of its prices have no log return."""
    table, found = prices.closes.to_numpy(), {}
    for name in prices.closes.columns[((table <= 0) | np.isinf(table)).any(axis=0)]:
        known = prices.closes[name].dropna()
        bad = np.isinf(known) if name in prices.changes else np.isinf(known) | (known <= 0)
        if bad.any():
            found[name] = bad
    return found


def check_possible(prices: Prices, settings: DataSettings) -> None:
    """The remedy covers every impossible price, so that it is needed once."""
    if not (bad := _impossible(prices)):
        return
    known, name = {x: prices.closes[x].dropna() for x in bad}, next(iter(bad))
    first = known[name][bad[name]]
    day = date_text(first.index[0])
    spells = [spell for x in bad for spell in _spells(x, bad[x])]
    too_many = len(spells) > _MOST_SPELLS
    message = (
        f"{name} has the price {first.iloc[0]:g} on {day}, and log returns need positive prices."
    )
    remedies = {}
    if levels := [x for x in bad if too_many or stays_below_zero(known[x].to_numpy())]:
        message += " Yields and spreads can be taken as changes."
        remedies[f"Take the changes of {some(levels)}"] = {"values": _as_changes(settings, levels)}
    count = sum(int(rows.sum()) for rows in bad.values())
    if too_many:
        message += f" Else mend the {count:,} such prices, or name their days in leave-out."
    else:
        which = "that day" if count == 1 else f"all {count:,} such prices"
        message += f" Mend the value, or leave out {which}."
        label = f"{name} on {day}" if count == 1 else which
        remedies[f"Leave out {label}"] = {"leave_out": (*settings.leave_out, *spells)}
    raise MendableError(message, remedies)


def impossible_notices(prices: Prices, settings: DataSettings) -> Iterator[Notice]:
    """What `check_possible` would refuse, for those who only look at the prices."""
    try:
        check_possible(prices, settings)
    except MendableError as error:
        names = tuple(_impossible(prices))
        for name in names:
            if (prices.closes[name] <= 0).any():
                text = f"{name} has a price that is not positive"
                yield Notice(Kind.IMPOSSIBLE_PRICE, text, (name,), Severity.GRAVE)
        remedy = Remedy(*next(iter(error.remedies.items())))
        yield Notice(Kind.IMPOSSIBLE_PRICE, str(error).rstrip("."), names, Severity.GRAVE, remedy)

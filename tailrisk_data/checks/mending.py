"""Faults of a study's series that a setting mends, each said with the value to use."""

import shlex
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from tailrisk_core.study import Study
from tailrisk_data.checks.yields import stays_below_zero
from tailrisk_data.dates.periods import days_of
from tailrisk_data.reading.account import some
from tailrisk_data.settings.base import as_text
from tailrisk_data.settings.data import split_days
from tailrisk_engine.errors import MendableError
from tailrisk_engine.numerics.arrays import Array

_MOST_SPELLS = 20  # of impossible prices; more are no accident


def _flag(name: str, items: Collection[str]) -> str:
    return f"--{name} {shlex.quote(as_text(tuple(items)))}"


def _as_changes(study: Study, names: list[str]) -> list[str]:
    return [*study.values, *(f"{name}=changes" for name in names)]


def clash(study: Study, name: str, *holders: tuple[str, str]) -> MendableError:
    """Each of the two holders is a file's label, and the series' name in it."""
    renames = [[f"{file}/{old}={name[:78]}_2", *study.rename] for file, old in holders]
    (first, _), (second, _) = holders
    return MendableError(
        f"Both {first} and {second} hold a series {name}. Rename one: "
        f"{_flag('rename', renames[1])} keeps the name for the first.",
        {
            f"Take {name} from {first}": {"rename": renames[1]},
            f"Take {name} from {second}": {"rename": renames[0]},
        },
    )


def yield_warning(study: Study, names: list[str]) -> str:
    return (
        f"{some(names)} {'looks' if len(names) == 1 else 'each look'} like a yield or spread, but "
        f"{'is' if len(names) == 1 else 'are'} taken as prices. The setting "
        f"{_flag('values', _as_changes(study, names))} takes changes instead, and prices in place "
        "of changes ends this warning"
    )


def days_left_out(study: Study, name: str, prices: pd.Series) -> tuple[list[str], Array]:
    """The items of `leave_out` that meet a price of this series, and the rows that they meet."""
    items, gone = [], np.zeros(len(prices), dtype=bool)
    for item in study.leave_out:
        series, first, last = split_days(item)
        if (
            series == name
            and (rows := (days_of(prices) >= first) & (days_of(prices) <= last)).any()
        ):
            items.append(item)
            gone |= rows
    return items, gone


def left_out_notes(study: Study, met: Collection[str]) -> Iterator[str]:
    """A bundle's prices already lack the days."""

    def spelt(items: list[str]) -> str:
        days = map(split_days, items)
        return some([f"{x} on {a}" if a == b else f"{x} from {a} to {b}" for x, a, b in days], 20)

    if done := [x for x in study.leave_out if x in met or study.bundle]:
        yield f"Left out by the setting leave-out: {spelt(done)}. The next return spans the gap"
    if idle := [x for x in study.leave_out if x not in done]:
        yield f"The setting leave-out changes nothing for {spelt(idle)}: no such price is in use"


def _spells(name: str, bad: pd.Series) -> list[str]:
    edges = np.flatnonzero(np.diff(bad.to_numpy(), prepend=False, append=False))
    days = days_of(bad)
    return [
        f"{name}={days[first]}" + f"..{days[end - 1]}" * bool(end - 1 > first)
        for first, end in edges.reshape(-1, 2)
    ]


def check_possible(prices: pd.DataFrame, study: Study) -> None:
    """The remedy covers every impossible price, so that it is needed once."""
    table, changes = prices.to_numpy(), prices.attrs.get("changes", ())
    doubtful = prices.loc[:, ((table <= 0) | np.isinf(table)).any(axis=0)]
    known = {str(name): column.dropna() for name, column in doubtful.items()}
    bad = {name: ((x <= 0) & (name not in changes)) | np.isinf(x) for name, x in known.items()}
    if not (names := [name for name in bad if bad[name].any()]):
        return
    first = known[names[0]][bad[names[0]]]
    spells = [spell for name in names for spell in _spells(name, bad[name])]
    message = (
        f"{names[0]} has the price {first.iloc[0]:g} on {first.index[0]:%Y-%m-%d}, and log returns "
        "need positive prices."
    )
    remedies = {}
    if levels := [
        x for x in names if stays_below_zero(known[x].to_numpy()) or len(spells) > _MOST_SPELLS
    ]:
        values = _as_changes(study, levels)
        message += f" For yields or spreads, {_flag('values', values)} takes changes."
        remedies[f"Take the changes of {some(levels)}"] = {"values": values}
    count, days = sum(int(bad[x].sum()) for x in names), [*study.leave_out, *spells]
    if len(spells) > _MOST_SPELLS:
        message += f" Else mend the {count:,} such prices, or name their days in leave-out."
    else:
        which = "that day" if count == 1 else f"all {count:,} such prices"
        message += f" Mend the value, or use {_flag('leave-out', days)} to leave out {which}."
        label = f"{names[0]} on {first.index[0]:%Y-%m-%d}" if count == 1 else which
        remedies[f"Leave out {label}"] = {"leave_out": days}
    raise MendableError(message, remedies)

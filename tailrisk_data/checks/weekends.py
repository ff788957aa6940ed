"""Rows for days on which a market rests, filled with its last price."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tailrisk_data.dates.periods import days_of
from tailrisk_data.reading.account import some
from tailrisk_data.reading.documents.file import PriceFile
from tailrisk_engine import Kind, Notice, Remedy
from tailrisk_engine.numerics import Array

# Weekdays on which some market rests, and how unlikely their repeats must be by chance.
_REST_DAYS = {3: 1e-3, 4: 1e-3, 5: 0.03, 6: 0.03}
_NEARLY_ALL = 0.9  # an exchange may hold a special session
_LONG_RUN = 12  # weeks, for a market whose weekend moved, or a history filled in part


def _repeats(series: pd.Series) -> tuple[Array, Array]:
    """Each row's weekday, from Monday as 0, and whether it repeats a price of just before."""
    days = days_of(series).astype(int)
    same = (np.diff(series.to_numpy()) == 0) & (np.diff(days) <= 3)
    return (days + 3) % 7, np.append(False, same)


def _filled(weekday: Array, same: Array) -> Array:
    """The repeats on a weekday that has far more of them than Monday to Wednesday have."""
    found, working = np.zeros(len(same), dtype=bool), weekday < 3
    usual = (same[working].sum() + 1) / (working.sum() + 2)
    moves = np.cumsum(working & ~same)
    for day, chance in _REST_DAYS.items():
        rows = 1 + np.flatnonzero(weekday[1:] == day)
        if (count := same[rows].sum()) < 2:  # one stray row is no pattern
            continue
        if count >= _NEARLY_ALL * len(rows) and bdtrc(count - 1, len(rows), usual) < chance:
            found[rows] = same[rows]
            continue
        run = np.cumsum(~same[rows])
        traded = np.diff(moves[rows], prepend=0) > 0  # a suspension is no weekend
        weeks = np.bincount(run, same[rows] & traded)[run]
        found[rows] = same[rows] & (weeks >= _LONG_RUN) & (usual**weeks < 1e-7)
    return found


def filled_rows(series: dict[str, pd.Series]) -> dict[str, Array]:
    """Of the series that have any. Each is judged alone, so that crypto keeps its weekends."""
    rows = {name: _repeats(x) for name, x in series.items() if len(x)}
    rows = {name: x for name, x in rows.items() if (x[0] > 4).any()}
    found = {name: _filled(*x) for name, x in rows.items()}
    resting = {day for name in rows for day in np.unique(rows[name][0][found[name]]) if day > 4}
    for name, (weekday, same) in rows.items():  # one that seldom moves goes by its neighbours
        for day in resting:
            if same[1:][weekday[1:] == day].all():
                found[name] |= same & (weekday == day)
    return {name: x for name, x in found.items() if x.any()}


def filled_notice(filled: dict[str, Array]) -> Notice:
    counts = {int(x.sum()) for x in filled.values()}
    count = f"up to {max(counts):,}" if len(counts) > 1 else f"{max(counts):,}"
    return Notice(
        Kind.FILLED_WEEKENDS,
        f"{count} weekend rows of {some(list(filled))} only repeat the last price, and are left "
        "out; keep-weekends keeps them",
        tuple(filled),
        remedy=Remedy("Keep the weekends", {"keep_weekends": True}),
    )


def without_filled_weekends(file: PriceFile) -> PriceFile:
    if not (filled := filled_rows(file.series)):
        return file
    series = {name: x[~filled[name]] if name in filled else x for name, x in file.series.items()}
    ranges = {name: x.reindex(series[name].index) for name, x in file.ranges.items()}
    notice = filled_notice(filled)
    understood = file.account.understood | {"Filled weekends": notice.text}
    account = replace(file.account, understood=understood)
    return replace(file, series=series, ranges=ranges, account=account, notices=(notice,))

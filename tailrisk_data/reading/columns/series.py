"""Parsed columns to series: split by name, sorted by date, and checked for repeats."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tailrisk_data.reading.account import Account, some
from tailrisk_data.reading.cells.numbers import NumberColumn
from tailrisk_data.reading.options import check_series_count
from tailrisk_data.reading.vocabulary import plain
from tailrisk_engine import TailriskError
from tailrisk_engine.numerics import Array

# Each series' name, days and rows. A row holds a value, and then perhaps a high and a low.
Found = list[tuple[str, Array, Array]]


class Dated(NamedTuple):
    values: pd.Series
    ranges: pd.DataFrame | None


def dated_series(name: str, days: Array, rows: Array, account: Account) -> Dated:
    known = ~np.isnan(rows[:, 0])
    if missing := int((~known).sum()):
        account.left_out.append(f"{name}: no value on {missing:,} dates")
    order = np.flatnonzero(known)[np.argsort(days[known], kind="stable")]
    days, values = days[order], rows[order, 0]
    repeat = np.flatnonzero(days[1:] == days[:-1]) + 1
    if len(clashes := np.unique(days[repeat[values[repeat] != values[repeat - 1]]])):
        raise TailriskError(
            f"{name} has different prices for the same date: {some(list(map(str, clashes)))}. "
            "Each date needs one closing price."
        )
    if len(repeat):
        account.left_out.append(f"{name}: {len(repeat):,} exact repeats of a row")
    index = pd.DatetimeIndex(np.delete(days, repeat).astype("datetime64[s]"))
    extremes = rows[np.delete(order, repeat), 1:]
    ranges = None if np.isnan(extremes).all() else pd.DataFrame(extremes, index, ["high", "low"])
    return Dated(pd.Series(np.delete(values, repeat), index), ranges)


def by_name(labels: NumberColumn, days: Array, values: Array, account: Account) -> Found:
    for row in np.flatnonzero(np.asarray(pc.equal(labels.cells, "")) & ~np.isnan(values[:, 0])):
        raise TailriskError(f"line {labels.lines[row]} has a price but names no series.")
    encoded = labels.cells.dictionary_encode()
    check_series_count(len(encoded.dictionary))
    codes = encoded.indices.to_numpy()
    groups = np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])
    names = [name.removeprefix("'") for name in encoded.dictionary.to_pylist()]  # Excel's text mark
    spellings = Counter(map(plain, names))
    if alike := [name for name in names if spellings[plain(name)] > 1]:
        account.warnings.append(f"{some(alike)} look alike, but are read as separate series")
    return [
        (name, days[rows], values[rows]) for name, rows in zip(names, groups, strict=True) if name
    ]

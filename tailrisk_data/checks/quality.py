"""Faults that prices may have. They are flagged, and never repaired."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailrisk_data.dates.periods import days_of, period_of
from tailrisk_engine.numerics.arrays import Array

LONGEST_HOLIDAY = 12  # calendar days; China's New Year closes for up to eleven
STALE_PRICES = 4
LARGE_MOVE = 12  # in robust standard deviations
_SPLITS = np.log([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50])
_UNITS = np.log([100, 1000, 10_000])


class Flag(NamedTuple):
    market: str
    date: np.datetime64
    kind: str
    detail: str
    length: int = 1  # in days


def _is_level(prices: pd.DataFrame, name: str) -> bool:
    return name in prices.attrs.get("changes", ())


def _known(prices: pd.DataFrame) -> Iterator[tuple[str, Array, Array]]:
    days = days_of(prices)
    for name, values in zip(prices.columns, prices.to_numpy().T, strict=True):
        if (usable := np.isfinite(values) if _is_level(prices, name) else values > 0).sum() > 2:
            yield name, days[usable], values[usable]


def _jumps(name: str, days: Array, values: Array, level: bool) -> Iterator[Flag]:
    moves = np.diff(values if level else np.log(values))
    usual = np.quantile(np.abs(moves), 0.68) or np.abs(moves).sum() / max((moves != 0).sum(), 1)
    for i in np.flatnonzero(np.abs(moves) > max(LARGE_MOVE * usual, 0.02)):
        size, kind = abs(moves[i]), "large move"
        if not level and np.abs(size - _UNITS).min() < 0.15:
            kind = "likely change of unit"
        elif not level and np.abs(size - _SPLITS).min() < 0.05:
            kind = "likely split"
        yield Flag(name, days[i + 1], kind, f"from {values[i]:.6g} to {values[i + 1]:.6g}")


def jump_warnings(prices: pd.DataFrame) -> list[str]:
    """The first of each market's likely splits and changes of unit, which would ruin a fit."""
    warnings = []
    for series in _known(prices):
        if found := [
            flag
            for flag in _jumps(*series, _is_level(prices, series[0]))
            if flag.kind != "large move"
        ]:
            name, day, kind, detail, _ = found[0]
            more = f", and {len(found) - 1} more" * (len(found) > 1)
            warnings.append(f"{name} has a {kind} on {day} ({detail}){more}; it is used as it is")
    return warnings


def flags(prices: pd.DataFrame) -> list[Flag]:
    found: list[Flag] = []
    for name, days, values in _known(prices):
        found += _jumps(name, days, values, _is_level(prices, name))
        steps = np.diff(days).astype(int)
        for i in np.flatnonzero(steps > max(LONGEST_HOLIDAY, 3 * np.median(steps))):
            found.append(Flag(name, days[i], "gap", f"no price until {days[i + 1]}", steps[i]))
        starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        lengths = np.diff(starts, append=len(values))
        for i, length in zip(*(x[lengths >= STALE_PRICES] for x in (starts, lengths)), strict=True):
            detail = f"{length} {period_of(days)}s at {values[i]:.6g}"
            found.append(Flag(name, days[i], "stale run", detail, length))
    return found


def days_lost(prices: pd.DataFrame) -> pd.DataFrame:
    """For each market, the dates that others have and it lacks."""
    absent = prices.dropna(how="all").isna()
    outside = absent.cummin() | absent[::-1].cummin()[::-1]
    return pd.DataFrame(
        {
            "missing": absent.sum(),
            "outside": outside.sum(),
            "alone": absent[absent.sum(axis=1) == 1].sum(),
        }
    )

"""Faults that prices may have. They are flagged, and never repaired."""

from collections.abc import Collection, Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailrisk_data.dates.numbered import date_text
from tailrisk_data.dates.periods import days_of, period_of
from tailrisk_engine import Kind, Notice, Severity
from tailrisk_engine.numerics import Array

LONGEST_HOLIDAY = 12  # calendar days; China's New Year closes for up to eleven
STALE_PRICES = 4
LARGE_MOVE = 12  # in robust standard deviations
_SPLITS = np.log([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50])
_UNITS = np.log([100, 1000, 10_000])


class Fault(StrEnum):
    LARGE_MOVE = "large move"
    UNIT = "likely change of unit"
    SPLIT = "likely split"
    GAP = "gap"
    STALE_RUN = "stale run"


class Flag(NamedTuple):
    market: str
    date: np.datetime64
    kind: Fault
    detail: str
    length: int = 1  # in days


def _known(closes: pd.DataFrame, changes: Collection[str]) -> Iterator[tuple[str, Array, Array]]:
    days = days_of(closes)
    for name, values in zip(closes.columns, closes.to_numpy().T, strict=True):
        usable = np.isfinite(values) if name in changes else values > 0
        if usable.sum() > 2:
            yield name, days[usable], values[usable]


def _jumps(name: str, days: Array, values: Array, level: bool) -> Iterator[Flag]:
    moves = np.diff(values if level else np.log(values))
    usual = np.quantile(np.abs(moves), 0.68) or np.abs(moves).sum() / max((moves != 0).sum(), 1)
    for i in np.flatnonzero(np.abs(moves) > max(LARGE_MOVE * usual, 0.02)):
        size, kind = abs(moves[i]), Fault.LARGE_MOVE
        if not level and np.abs(size - _UNITS).min() < 0.15:
            kind = Fault.UNIT
        elif not level and np.abs(size - _SPLITS).min() < 0.05:
            kind = Fault.SPLIT
        yield Flag(name, days[i + 1], kind, f"from {values[i]:.6g} to {values[i + 1]:.6g}")


def jump_notices(closes: pd.DataFrame, changes: Collection[str] = ()) -> Iterator[Notice]:
    """The first of each market's likely splits and changes of unit, which would ruin a fit."""
    for name, days, values in _known(closes, changes):
        jumps = _jumps(name, days, values, name in changes)
        if found := [flag for flag in jumps if flag.kind is not Fault.LARGE_MOVE]:
            first, *others = found
            text = f"{name} has a {first.kind} on {date_text(first.date)} ({first.detail})"
            if others:
                text += f", and {len(others)} more"
            yield Notice(Kind.PRICE_JUMP, f"{text}; it is used as it is", (name,), Severity.GRAVE)


def flags(closes: pd.DataFrame, changes: Collection[str] = ()) -> list[Flag]:
    found: list[Flag] = []
    for name, days, values in _known(closes, changes):
        found += _jumps(name, days, values, name in changes)
        steps = np.diff(days).astype(int)
        for i in np.flatnonzero(steps > max(LONGEST_HOLIDAY, 3 * np.median(steps))):
            detail = f"no price until {date_text(days[i + 1])}"
            found.append(Flag(name, days[i], Fault.GAP, detail, steps[i]))
        starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        lengths = np.diff(starts, append=len(values))
        for i, length in zip(*(x[lengths >= STALE_PRICES] for x in (starts, lengths)), strict=True):
            detail = f"{length} {period_of(days)}s at {values[i]:.6g}"
            found.append(Flag(name, days[i], Fault.STALE_RUN, detail, length))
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

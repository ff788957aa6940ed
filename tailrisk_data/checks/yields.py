"""Yields and spreads, whose moves are changes in their own unit and not log returns."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from tailrisk_engine.numerics import Array

_SPREAD = re.compile(r"(?<![a-z])(spreads?|cds|oas|bps?)(?![a-z])|스프레드|利差")
_YIELD = re.compile(
    r"yield|yld|treasury|interest|libor|euribor|sofr|sonia|fed ?funds|t-?bill|rendite|rendement"
    r"|zins|금리|국고채|利回り|利率|\^(tnx|irx|fvx|tyx)|(?<![a-z])(dgs|dtb|usgg|gdbr|dff)(?![a-z])"
)
_TENOR = re.compile(r"(?<!\d)\d{1,2}[ _-]?(y|yrs?|years?|mo|months?|년|年)(?![a-z])")
_PRICED = re.compile(r"(?<![a-z])(etf|fund|trust|index|price|futures?|fwd|forward)(?![a-z])|vix")
_HIGHEST = 25  # percent
_DAILY_MOVES = (0.01, 0.15)  # in points


def log_levels(closes: pd.DataFrame, changes: Collection[str]) -> pd.DataFrame:
    """Their differences are what is modelled: log returns in percent, or plain changes."""
    if not (levels := [x for x in changes if x in closes]):
        return pd.DataFrame(100 * np.log(closes))
    logs = 100 * np.log(closes.drop(columns=levels))
    return pd.concat([logs, closes[levels]], axis=1)[closes.columns]


def _quoted_like_yields(values: Array) -> bool:
    """An exchange rate has more decimals, and the VIX far larger moves."""
    if len(values) < 10 or values.max() > _HIGHEST:
        return False
    rounded = np.allclose(values, values.round(3), rtol=0, atol=1e-6)
    return bool(rounded and _DAILY_MOVES[0] < np.diff(values).std() < _DAILY_MOVES[1])


def _moves_ignore_level(values: Array) -> bool:
    """A price at three times the level moves about three times as far."""
    if len(values) < 250:
        return False
    levels, moves = values[:-1], np.abs(np.diff(values))
    thirds = np.array_split(np.argsort(levels), 3)
    heights = np.log([max(levels[rows].mean(), 0.01) for rows in thirds])
    sizes = np.log([max(moves[rows].mean(), 1e-9) for rows in thirds])
    # A share that crashed moves far at its lows, but a yield moves alike at every level.
    alike = np.abs(np.diff(sizes)) < 0.4 * np.diff(heights)
    return bool(heights[2] - heights[0] > np.log(2.2) and alike.all())


def _curve(series: Mapping[str, pd.Series]) -> list[str]:
    """Three or more that move almost as one, and by like amounts."""
    if len(series) < 3 or len(moves := pd.concat(series, axis=1, sort=True).diff()) < 10:
        return []
    sizes = moves.std().to_numpy()
    alike = (moves.corr().to_numpy() > 0.85) & (np.abs(np.log(sizes / sizes[:, None])) < 0.3)
    return list(series) if (alike.sum(axis=1) > 1).sum() >= 3 else []


def _says_so(name: str, origin: str, values: Array) -> bool:
    name, both = name.lower(), f"{name} {origin}".lower()
    if _PRICED.search(name) or values[0] == 100:  # as an index made of returns begins
        return False
    low = np.median(values) < _HIGHEST
    worded = _YIELD.search(both) or _SPREAD.search(both) or _TENOR.search(name)
    return bool(_SPREAD.search(name) or (low and worded))


def stays_below_zero(values: Array) -> bool:
    """For longer than a price does by accident."""
    return bool((values < 0).sum() >= 5 and np.diff(values).std() < 0.7 * values.std())


def like_yields(series: Mapping[str, pd.Series], origin: str) -> list[str]:
    """Among the series of one source, by their names and size or by how they move."""
    arrays = {name: x.to_numpy() for name, x in series.items() if len(x) and np.isfinite(x).all()}
    quoted = {name: series[name] for name, x in arrays.items() if _quoted_like_yields(x)}
    curve = _curve(quoted)
    return [
        name
        for name, x in arrays.items()
        if _says_so(name, origin, x)
        or stays_below_zero(x)
        or name in curve
        or (name in quoted and _moves_ignore_level(x))
    ]

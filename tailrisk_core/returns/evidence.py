"""Highs, lows and signals, lined up with the returns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Returns
from tailrisk_core.returns.needs import reads_ranges
from tailrisk_core.study import Study
from tailrisk_data import DAYS_IN, FEAR, Prices, date_text, days_of, some
from tailrisk_engine import Kind, Notice, Severity
from tailrisk_engine.filters import Evidence
from tailrisk_engine.numerics import Array

_FEAR_DECAY = 0.95
_STALE_DAYS = 5  # a signal that is older tells nothing of today
_RECENT_ROWS = 20
# Beyond these, in logs, a signal has a bad tick. A slip of the decimal point is 2.3.
_WILDEST_MOVE, _WILDEST_FEAR = 0.4, (-0.9, 1.4)


def _ranges(closes: Array, days: Array, ratios: Array, returns: Returns, whole: bool) -> Array:
    """With `whole`, a row covers every day since the last row, and their squares add up."""
    priced = ~np.isnan(closes)
    logs, days, (high, low) = np.log(closes[priced]), days[priced], ratios[:, priced]
    known = np.isfinite(high) & (low > 0) & (high > low)
    widths = np.log(
        np.where(known, np.maximum(high, 1) / np.minimum(np.where(known, low, 1), 1), 1)
    )
    squares = 1e4 * np.where(
        known, widths**2 / (4 * np.log(2)), np.diff(logs, prepend=logs[0]) ** 2
    )
    dates, rows = returns.dates.astype(int), len(returns)
    row = np.searchsorted(dates, days)
    counted = (row < rows) & ((whole & (row > 0)) | (days == dates[np.minimum(row, rows - 1)]))
    total, with_range = (np.bincount(row[counted], x[counted], rows) for x in (squares, known))
    return np.where(with_range > 0, np.sqrt(total), np.nan)


def _as_of(series: pd.Series, returns: Returns) -> Array:
    """The last value at each row's date, or NaN if that is stale."""
    days = days_of(series)
    last = np.searchsorted(days, returns.dates, "right") - 1
    age = (returns.dates - days[last]).astype(int)
    fresh = (last >= 0) & (age <= max(_STALE_DAYS, DAYS_IN[returns.period]))
    return np.where(fresh, series.to_numpy()[last], np.nan)


def _bad_ticks(name: str, prices: pd.Series) -> pd.Series:
    """Judged by earlier days alone."""
    logs = np.log(prices)
    if name != FEAR:
        return logs.diff().abs() > _WILDEST_MOVE
    gap = logs - logs.shift().rolling(3, min_periods=1).median()
    return (gap < _WILDEST_FEAR[0]) | (gap > _WILDEST_FEAR[1])


def _mended_logs(name: str, prices: pd.Series) -> pd.Series:
    return np.log(prices).diff().fillna(0).mask(_bad_ticks(name, prices), 0).cumsum()


def _fear(vix: pd.Series) -> pd.Series:
    logs = np.log(vix[~_bad_ticks(FEAR, vix)])
    started = pd.concat([pd.Series([logs.iloc[:20].mean()]), logs], ignore_index=True)
    return logs - started.ewm(alpha=1 - _FEAR_DECAY, adjust=False).mean().to_numpy()[1:]


def evidence_for(prices: Prices, returns: Returns, study: Study) -> Evidence:
    table, signals = prices.closes, prices.signals
    whole = study.align != "own-calendar" or returns.period != "day"
    days, ranges = days_of(table).astype(int), np.full((table.shape[1], len(returns)), np.nan)
    for name, closes, own in zip(table, table.to_numpy().T, ranges, strict=True):
        if name in prices.ranges:
            known = prices.ranges[name].reindex(table.index)
            ratios = np.array([known["high"].to_numpy(), known["low"].to_numpy()]) / closes
            own[:] = _ranges(closes, days, ratios, returns, whole)
    fear = _as_of(_fear(signals[FEAR]), returns) if FEAR in signals else 0 * ranges[0]
    names = tuple(name for name in signals if name != FEAR and name not in table)
    logs = [
        _as_of(signals[name], returns)
        if name in prices.changes
        else 100 * _as_of(_mended_logs(name, signals[name]), returns)
        for name in names
    ]
    moves = np.diff(np.reshape(logs, (len(names), len(returns))), prepend=np.nan).T
    return Evidence(ranges.T.copy(), np.nan_to_num(fear), np.nan_to_num(moves, copy=True), names)


def _signal_notices(name: str, prices: Prices, returns: Returns) -> Iterator[Notice]:
    lost = "a jump in fear" if name == FEAR else f"news from {name} after another market's close"
    if (series := prices.signals.get(name)) is None:
        text = f"The signal {name} is not to be had, so {lost} is not seen"
        yield Notice(Kind.MISSING_SIGNAL, text, (name,), Severity.NOTE)
    elif name in prices.closes:
        return  # a market's faults have their own notices
    elif np.isnan(_as_of(series, returns)[-1]):
        known = series[days_of(series) <= returns.dates[-1]]
        end = f"ends on {date_text(known.index[-1])}" if len(known) else "begins after the data"
        text = f"The signal {name} {end}, so from then on {lost} is not seen"
        yield Notice(Kind.MISSING_SIGNAL, text, (name,), Severity.NOTE)
    elif name not in prices.changes and (bad := _bad_ticks(name, series)).any():
        day = date_text(series.index[bad][-1])
        text = f"{name} has an impossible move on {day}, which the forecast passes over"
        yield Notice(Kind.BAD_SIGNAL, text, (name,))


def evidence_notices(prices: Prices, returns: Returns, study: Study) -> Iterator[Notice]:
    """What the forecast has to do without."""
    if returns.evidence is None:
        if study.signals:
            text = "The signals are not used: only the range filter and the ridge mean read them"
            yield Notice(Kind.UNUSED_SIGNALS, text, study.signals, Severity.NOTE)
        return
    recent = zip(returns.names, returns.evidence.ranges[-_RECENT_ROWS:].T, strict=True)
    lacking = {name for name, ranges in recent if np.isnan(ranges).all()}
    if bare := [name for name in returns.assets if name in lacking and reads_ranges(study, name)]:
        text = (
            f"There are no recent highs and lows for {some(bare)}, so closes stand in, and "
            "volatility is tracked a little less closely"
        )
        yield Notice(Kind.MISSING_RANGES, text, tuple(bare), Severity.NOTE)
    for name in study.signals:
        yield from _signal_notices(name, prices, returns)

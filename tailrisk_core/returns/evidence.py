"""Highs, lows and signals, lined up with the returns."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Returns
from tailrisk_core.study import Study
from tailrisk_core.study.forecast import RIVALS
from tailrisk_data.dates.periods import DAYS_IN, days_of
from tailrisk_data.reading.account import some
from tailrisk_data.settings.catalogue import FEAR
from tailrisk_engine.filters.days import Evidence
from tailrisk_engine.numerics.arrays import Array

_FEAR_DECAY = 0.95
_STALE_DAYS = 5  # a signal that is older tells nothing of today
_RECENT_ROWS = 20
# Beyond these, in logs, a signal has a bad tick. A slip of the decimal point is 2.3.
_WILDEST_MOVE, _WILDEST_FEAR = 0.4, (-0.9, 1.4)


class Beside(dict[str, Any]):
    """Rides in a price table's `attrs`, which pandas copies at every step and saves as JSON."""

    ranges: dict[str, pd.DataFrame]  # `high` and `low`, each over the close
    signals: dict[str, pd.Series]

    def __deepcopy__(self, memo: object) -> Self:
        return self


def uses(study: Study, *settings: str) -> bool:
    """Whether the study, one market or a variant has one of these, such as `vol=range`."""
    told = [f"vol={study.vol}", f"mean={study.mean}"] * (study.select == "off")
    texts = (
        *told,
        *study.asset_models,
        *(x for x in (*study.compare, study.versus) if x not in RIVALS),
    )
    return any(setting in text for setting in settings for text in texts)


def needs_evidence(study: Study) -> bool:
    return uses(study, "vol=range", "mean=ridge")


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


def evidence_for(prices: pd.DataFrame, returns: Returns, study: Study) -> Evidence:
    beside: Beside = prices.attrs["beside"]
    whole = study.align != "own-calendar" or returns.period != "day"
    days, ranges = days_of(prices).astype(int), np.full((prices.shape[1], len(returns)), np.nan)
    for name, closes, own in zip(prices, prices.to_numpy().T, ranges, strict=True):
        if name in beside.ranges:
            ratios = beside.ranges[name].reindex(prices.index)
            pair = np.array([ratios["high"].to_numpy(), ratios["low"].to_numpy()])
            own[:] = _ranges(closes, days, pair, returns, whole)
    fear = _as_of(_fear(beside.signals[FEAR]), returns) if FEAR in beside.signals else 0 * ranges[0]
    names = tuple(name for name in beside.signals if name != FEAR and name not in prices)
    logs = [
        _as_of(beside.signals[name], returns)
        if name in prices.attrs.get("changes", ())
        else 100 * _as_of(_mended_logs(name, beside.signals[name]), returns)
        for name in names
    ]
    moves = np.diff(np.reshape(logs, (len(names), len(returns))), prepend=np.nan).T
    return Evidence(ranges.T.copy(), np.nan_to_num(fear), np.nan_to_num(moves, copy=True), names)


def evidence_warnings(prices: pd.DataFrame, returns: Returns, study: Study) -> Iterator[str]:
    """What the forecast has to do without."""
    if returns.evidence is None:
        if study.signals and study.method == "classic":
            yield "The signals are not used: only the range filter and the ridge mean read them"
        return
    recent = [np.isnan(column[-_RECENT_ROWS:]).all() for column in returns.evidence.ranges.T]
    if uses(study, "vol=range") and (
        bare := [
            x for x, no in zip(returns.names, recent, strict=True) if no and x in returns.assets
        ]
    ):
        yield (
            f"There are no recent highs and lows for {some(bare)}, so closes stand in, and "
            "volatility is tracked a little less closely"
        )
    for name in study.signals:
        lost = (
            "a jump in fear" if name == FEAR else f"news from {name} after another market's close"
        )
        if (series := prices.attrs["beside"].signals.get(name)) is None:
            yield f"The signal {name} is not to be had, so {lost} is not seen"
        elif np.isnan(_as_of(series, returns)[-1]) and name not in prices:
            known = series[days_of(series) <= returns.dates[-1]]
            end = f"ends on {known.index[-1]:%Y-%m-%d}" if len(known) else "begins after the data"
            yield f"The signal {name} {end}, so from then on {lost} is not seen"
        elif (
            name not in (*prices, *prices.attrs.get("changes", ()))
            and (bad := _bad_ticks(name, series)).any()
        ):
            day = series.index[bad][-1]
            yield f"{name} has an impossible move on {day:%Y-%m-%d}, which the forecast passes over"

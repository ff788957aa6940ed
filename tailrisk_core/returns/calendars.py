"""The every-day calendar: each market keeps its own days, and rests at its last price."""

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Calendar, Returns
from tailrisk_data import DAYS_IN, STALE_PRICES, day_after, days_of
from tailrisk_engine.numerics import Array


def _latest(flags: Array) -> Array:
    """For each row and column, the last row up to it that is flagged, or −1."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags))[:, None], -1))


def _missed(since: Array, until: Array, period: str) -> Array:
    """The weekdays, or the longer periods, that lie between two dates."""
    if period == "day":
        return np.asarray(np.busday_count(since + 1, until))
    return np.asarray(np.maximum(((until - since).astype(int) / DAYS_IN[period]).round() - 1, 0))


def every_day(logs: pd.DataFrame, period: str) -> Returns:
    """A return after k weekdays with no price has 1 + k/2 times the usual variance.

    A price that has long stood still counts as none. That is known only after the day, so the
    day's forecast still takes the market as open.
    """
    logs = logs.dropna(how="all")
    days, priced = days_of(logs), logs.notna().to_numpy()
    moves = (logs - logs.ffill().shift()).to_numpy()
    is_open = ~np.isnan(moves)
    unmoved = np.cumsum(moves == 0, axis=0)
    at_last_move = np.take_along_axis(unmoved, np.maximum(_latest(priced & (moves != 0)), 0), 0)
    fresh = priced & (unmoved - at_last_move < STALE_PRICES - 1)
    ahead = np.append(days[1:], day_after(days, period))[:, None]
    spans = 1 + _missed(days[np.maximum(_latest(fresh), 0)], ahead, period) / 2
    spans[:-1] *= is_open[1:]
    rows = np.flatnonzero(is_open.any(axis=1))
    calendar = Calendar(spans[np.append(rows, len(days)) - 1], (fresh & is_open)[rows])
    values = np.ascontiguousarray(np.nan_to_num(moves[rows]))
    return Returns(tuple(map(str, logs.columns)), days[rows], values, calendar, period)

"""Days, weeks and months: which one the data come in, and going from one to a longer."""

import numpy as np
import pandas as pd

from tailrisk_engine.numerics import Array

DAYS_IN = {"day": 1.0, "week": 7.0, "month": 30.44, "quarter": 91.3, "year": 365.25}
_OF_FREQUENCY = {"daily": "day", "weekly": "week", "monthly": "month"}


def days_of(series: pd.Series | pd.DataFrame) -> Array:
    return np.asarray(series.index.to_numpy().astype("datetime64[D]"))


def period_of(days: Array) -> str:
    """By the usual step between dates."""
    step = np.median(np.diff(days).astype(int)) if len(days) > 1 else 1
    return max(
        (x for x in DAYS_IN if step >= 0.7 * DAYS_IN[x]), key=DAYS_IN.__getitem__, default="day"
    )


def priced_days(prices: pd.DataFrame) -> dict[str, Array]:
    days, priced = days_of(prices), prices.notna().to_numpy().T
    return {str(name): days[rows] for name, rows in zip(prices.columns, priced, strict=True)}


def own_periods(prices: pd.DataFrame) -> dict[str, str]:
    return {name: period_of(days) for name, days in priced_days(prices).items()}


def asked_period(frequency: str) -> str:
    return _OF_FREQUENCY[frequency]


def period_ends(logs: pd.DataFrame, period: str) -> pd.DataFrame:
    """The last prices of each finished week or month, dated by its Friday or its last day."""
    if logs.empty or period not in ("week", "month"):
        return logs
    if period == "week":
        return logs.resample("W-FRI").last().loc[: logs.index[-1]]
    last, ends = logs.index[-1], logs.resample("ME").last()
    finished = period_of(days_of(logs)) == "month" or (last + pd.offsets.BDay()).month != last.month
    return ends if finished else ends[:-1]


def day_after(dates: Array, period: str) -> np.datetime64:
    """The date given to the forecast after the data. Holidays are not known."""
    last = pd.Timestamp(dates[-1])
    if period == "day":
        last += pd.offsets.BDay() if np.is_busday(dates[-20:]).all() else pd.offsets.Day()
    elif period == "week":
        last += pd.offsets.Week()
    else:
        months = round(DAYS_IN[period] / DAYS_IN["month"])
        at_end = last.days_in_month - last.day < 4
        last += pd.DateOffset(months=months, **({"day": 31} if at_end else {}))
    return np.datetime64(last.date())

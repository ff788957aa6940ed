"""Rows that have no dates.

Every model aligns on dates, so row n stands on the nth weekday of a millennium that no market has
seen. They become numbers where they are shown: by `date_text` in a sentence, and by their dtype in
a table or a figure.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from tailrisk_data.settings.data import DataSettings
from tailrisk_engine import TailriskError
from tailrisk_engine.numerics import Array

if TYPE_CHECKING:  # the command line starts without it
    import pandas as pd

MOST_ROWS = 250_000
_ROW_ZERO, _END = np.datetime64("5000-01-06"), np.datetime64("6000-01-01")


def stand_in_days(rows: Array) -> Array:
    return np.asarray(np.busday_offset(_ROW_ZERO, rows))


def row_numbers(days: Any) -> Array:
    return np.asarray(np.busday_count(_ROW_ZERO, np.asarray(days, "datetime64[D]")))


def is_numbered(days: Any) -> bool:
    days = np.asarray(days)
    if days.dtype.kind != "M" or not days.size:
        return False
    return bool(_ROW_ZERO <= days.flat[-1].astype("datetime64[D]") < _END)


def date_text(day: Any, form: str = "%Y-%m-%d") -> str:
    """A day as a sentence names it: by its date, or by its row if it only stands in."""
    day = np.datetime64(day, "D")
    return f"row {row_numbers(day)}" if is_numbered(day) else format(day.item(), form)


def table_in_rows(table: "pd.DataFrame") -> "pd.DataFrame":
    """Columns of stand-in days become row numbers. Text is never touched."""
    shown, labels = table.copy(deep=False), list(table.columns)
    for i, (label, cells) in enumerate(table.items()):
        if cells.dtype.kind == "M" and is_numbered(cells):
            shown.isetitem(i, row_numbers(cells))
            labels[i] = {"date": "row", "Date": "Row"}.get(label, label)
    shown.columns = labels
    return shown


def check_numbered(study: DataSettings, series: dict[str, "pd.Series"]) -> None:
    """Refuse whatever would need the dates that these series lack."""
    ends = {name: x.index[-1] for name, x in series.items() if is_numbered(x.index)}
    if not ends:
        return
    first = next(iter(ends))
    for name in (name for name in series if name not in ends):
        raise TailriskError(
            f"{first} has no dates, so it cannot be joined with {name}, which has. "
            "Add dates to its file, or leave one of them out."
        )
    for setting in ("start", "end"):
        if getattr(study, setting):
            raise TailriskError(f"{first} has no dates, so {setting} cannot be set. Clear it.")
    if study.frequency != "daily":
        raise TailriskError(
            f"{first} has no dates, so its rows cannot be made {study.frequency}. "
            "Set frequency to daily, which takes the rows as they come."
        )
    for name in (name for name in ends if ends[name] != ends[first]):
        raise TailriskError(
            f"{first} and {name} have no dates, and end on rows {row_numbers(ends[first])} and "
            f"{row_numbers(ends[name])}, so their rows may not match. Add dates, or leave one out."
        )

"""Each series' highs and lows. They only ever add to a file's closes, so no fault here is fatal."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tailrisk_data.reading.cells.numbers import NumberColumn
from tailrisk_data.reading.columns.contents import Columns
from tailrisk_data.reading.columns.headers import Header, Pick
from tailrisk_data.reading.vocabulary import Field, extreme_of, field_of
from tailrisk_engine.numerics import Array


class RangeColumns(NamedTuple):
    high: int
    low: int
    close: int | None  # the one that is on their scale, if the file has it


def _among(words: dict[int, str], pick: int) -> RangeColumns | None:
    """From the columns of one series. Of two highs or two lows, neither is taken."""
    field = field_of(words[pick])
    if not field:
        return None
    kinds = defaultdict(list)
    for column, word in words.items():
        kinds[extreme_of(word) or field_of(word)].append(column)
    adjusted = field == Field.ADJUSTED
    if adjusted and len(kinds["adjhigh"]) == len(kinds["adjlow"]) == 1:
        return RangeColumns(kinds["adjhigh"][0], kinds["adjlow"][0], pick)
    if not len(kinds["high"]) == len(kinds["low"]) == 1:
        return None
    closes = kinds[Field.CLOSE] or kinds[Field.LAST] or kinds[Field.PRICE] if adjusted else [pick]
    return RangeColumns(kinds["high"][0], kinds["low"][0], closes[0] if len(closes) == 1 else None)


def range_columns(header: Header, picks: list[Pick]) -> dict[int, RangeColumns]:
    """By the column of each series that has them."""
    picked = {pick.column for pick in picks}
    return {
        column: found
        for words in header.by_series()
        for column in picked & words.keys()
        if (found := _among(words, column))
    }


def with_ranges(
    table: Columns, columns: RangeColumns, chosen: NumberColumn, closes: Array, mark: str, pick: int
) -> Array:
    """Closes, highs and lows side by side, all scaled as the closes are."""
    settled = bool(table.options.decimal or chosen.needed_decimal)

    def prices(column: int) -> Array:
        cells = table.cells(column)
        values = cells.readable(mark if settled else cells.needed_decimal or mark)
        return np.where(np.isfinite(values) & (values > 0), values, np.nan)

    ranges = np.column_stack([prices(columns.high), prices(columns.low)])
    if columns.close is None:  # the adjustment is unknown, so they hold only where it is slight
        ranges[(closes > ranges[:, 0]) | (closes < ranges[:, 1])] = np.nan
    elif columns.close != pick:
        with np.errstate(all="ignore"):
            ranges = ranges / prices(columns.close)[:, None] * closes[:, None]
    return np.column_stack([closes, ranges])

"""The column that says which series each row belongs to."""

import re

import pandas as pd
import pyarrow as pa

from tailrisk_data.reading.columns.contents import Columns
from tailrisk_data.reading.options import AmbiguousFileError
from tailrisk_data.reading.vocabulary import (
    NAME_WORDS,
    TIME_WORDS,
    field_of,
    heads_codes,
    is_common,
    plain,
)
from tailrisk_engine.numerics import Array


def _repeats(keys: Array) -> int:
    return len(keys) - len(pd.unique(keys))


def _separates(labels: pa.DictionaryArray, days: Array, repeats: int) -> bool:
    pairs = days.astype(int) * len(labels.dictionary) + labels.indices.to_numpy()
    return _repeats(pairs) < repeats / 2


def _first_cells(table: Columns, column: int) -> list[str]:
    cells = (
        table.grid.columns[column].take(table.rows(column)[:20] + table.layout.start).to_pylist()
    )
    return [cell for cell in cells if cell]


def _may_label(table: Columns, column: int) -> bool:
    """Words or whole numbers, under a header of no field and no time of day."""
    title, cells = table.header.row[column], _first_cells(table, column)
    if not cells or field_of(title) is not None or plain(title) in TIME_WORDS:
        return False
    if column in table.text:
        return not any(re.match(r"\d+:\d\d", cell) for cell in cells)
    return all(re.fullmatch(r"'?\d+", cell) for cell in cells)


def _is_code(table: Columns, column: int) -> bool:
    """By its header, by a leading zero or apostrophe, or by standing before the dates."""
    cells = _first_cells(table, column)
    if min(map(len, cells)) < 3 and column not in table.text:
        return False
    marked = any(re.match(r"0+[1-9]|'\d", cell) for cell in cells)
    leads = column < table.layout.date_columns[0] and column not in table.text
    return marked or leads or heads_codes(table.header.row[column])


def _by_word(table: Columns, days: Array, repeats: int) -> int | None:
    """A column headed as names are, or one of a few words that tell the rows of a date apart."""
    header = table.header
    named = [
        c for c in table.others if plain(header.row[c]) in NAME_WORDS and c not in table.counters
    ]
    # A code that a spreadsheet had to mark as text yields to a name that never changes.
    lasting = [c for c in named if c in table.text and len(table.cells(c).cells.unique()) == 1]
    if lasting and not repeats:
        named = [c for c in named if not "".join(_first_cells(table, c)).startswith("'")] or named
    for column in named + (table.text if repeats else []):
        labels = table.cells(column).cells.dictionary_encode()
        count = len(labels.dictionary)
        if count == 1 and not repeats and len(header.numeric) > (column in header.numeric):
            return column
        few = count <= len(days) / 20
        if repeats and (column in named or few) and _separates(labels, days, repeats):
            return column
        if column in named and column in table.text and not repeats and few:
            return column
    return None


def _among_codes(table: Columns, days: Array, repeats: int) -> int | None:
    found = []
    for column in table.others:
        if _may_label(table, column):
            labels = table.cells(column).cells.dictionary_encode()
            if len(labels.dictionary) <= len(days) / 2 and _separates(labels, days, repeats):
                if _is_code(table, column):
                    return column
                found.append(table.header.choice(column))
    if found:
        cause = "its dates repeat, as if it held several series one below another"
        raise AmbiguousFileError(cause, "name_column", found)
    return None


def _constant_code(table: Columns) -> int | None:
    """It names the series, unless the close has an everyday header or was chosen by a setting."""
    header = table.header
    titles = [header.row[c] for c in header.numeric]
    if table.options.columns or any(field_of(x) and is_common(x) for x in titles):
        return None
    for column in header.numeric[:3] if len(header.numeric) > 1 else []:
        if _may_label(table, column) and _is_code(table, column):
            cells = table.cells(column).cells
            if len(cells) > 2 and len(cells.unique()) == 1:
                return column
    return None


def find_name_column(table: Columns) -> int | None:
    if table.options.name_column:
        titles = {c: table.header.title(c) for c in table.others}
        return table.layout.find(table.options.name_column, "name_column", titles)[0]
    if len(table.dates) > 1:
        return None
    days = table.days(table.layout.date_columns[0])
    repeats = _repeats(days)
    if (column := _by_word(table, days, repeats)) is not None:
        return column
    return _among_codes(table, days, repeats) if repeats > len(days) / 4 else _constant_code(table)

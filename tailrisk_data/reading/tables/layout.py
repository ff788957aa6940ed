"""Where a grid's table begins, and which of its columns hold the dates."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrisk_data.reading.cells.dates import looks_like_date
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.cells.numbers import is_missing, looks_like_number
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions, quoted
from tailrisk_data.reading.vocabulary import DATE_WORDS, field_of, plain
from tailrisk_engine import TailriskError

_LONGEST_PREAMBLE = 200
_HEADER_ROWS = 8
_SAMPLED = 24


class NoTableError(TailriskError):
    """A workbook may hold such sheets beside its tables."""


@dataclass(frozen=True)
class Layout:
    grid: Grid
    start: int  # the first row of data
    date_columns: list[int]  # several, where each series has its own dates beside it

    @cached_property
    def head(self) -> list[list[str]]:
        """The rows just above the data, nearest first."""
        return [self.grid.row(row) for row in range(self.start)[::-1][:_HEADER_ROWS]]

    def date_column_of(self, column: int) -> int:
        return self.date_columns[max(bisect_left(self.date_columns, column) - 1, 0)]

    def find(self, wanted: str, setting: str, titles: dict[int, str]) -> list[int]:
        """Columns by any of their headers, or by their number from 1."""
        found = [c for c in titles if wanted.casefold() in [row[c].casefold() for row in self.head]]
        found = found or [c for c in titles if wanted in (titles[c], str(c + 1))]
        if not found:
            raise AmbiguousFileError(
                f"it has no usable column {quoted(wanted)}", setting, list(titles.values())
            )
        return found


def _sample(grid: Grid, column: int) -> list[str]:
    """Filled cells from all along a column, less its head where it is long enough."""
    rows = np.flatnonzero(grid.filled(column))
    rows = rows[min(len(rows) // 2, 20) :]
    cells = grid.columns[column].take(rows[:: max(len(rows) // _SAMPLED, 1)]).to_pylist()
    return [cell for cell in cells if not is_missing(cell)]


def _top(grid: Grid, column: int) -> list[str]:
    return list(grid.columns[column][:_LONGEST_PREAMBLE].to_pylist())


def _is_titled_date(grid: Grid, column: int) -> bool:
    return any(plain(cell) in DATE_WORDS for cell in _top(grid, column)[:40] if not cell.isdigit())


def _counts_days(cells: list[str]) -> bool:
    """Whether bare numbers move as dates do, rather than as prices or volumes."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and looks_like_date(cell, True)]
    steps = np.diff(numbers)
    one_way = len(steps) > 3 and (steps.min() >= 0 or steps.max() <= 0)
    return bool(one_way and np.median(np.abs(steps)) <= 7)


def _holds_dates(grid: Grid, column: int) -> bool:
    sample = _sample(grid, column)
    if 2 * sum(looks_like_date(cell, bare_numbers=True) for cell in sample) < max(len(sample), 1):
        return False
    if 2 * sum(map(looks_like_date, sample)) >= len(sample) or _is_titled_date(grid, column):
        return True
    top = _top(grid, column)
    return column == 0 and _counts_days(top) and all(field_of(cell) is None for cell in top[:10])


def _first_row(grid: Grid, column: int) -> int:
    """The first date that has a number beside it or a date below it, and so is no title."""
    dated = [looks_like_date(cell, bare_numbers=True) for cell in _top(grid, column)]
    for row in np.flatnonzero(dated).tolist():
        cells = (grid.cell(row, other) for other in range(len(grid.columns)) if other != column)
        beside = filter(None, cells)
        if all(dated[row + 1 : row + 2]) or any(map(looks_like_number, beside)):
            return int(row)
    raise NoTableError(f"no table of dates begins in its first {_LONGEST_PREAMBLE} rows.")


def _title(grid: Grid, column: int) -> str:
    start = _first_row(grid, column)
    return grid.cell(start - 1, column) if start else ""


def _holds_codes(grid: Grid, column: int) -> bool:
    """A share's number can pass for a spreadsheet's date, but stays the same from row to row."""
    numbers = [cell for cell in _top(grid, column) if cell.isdecimal() and len(cell) < 8]
    return 0 < 2 * len(set(numbers)) <= len(numbers) and not _is_titled_date(grid, column)


def _choose_date_columns(grid: Grid, dated: list[int], wanted: str) -> list[int]:
    titles = {column: _title(grid, column) for column in dated}
    named = {column: title or str(column + 1) for column, title in titles.items()}
    if wanted:
        return Layout(grid, _first_row(grid, dated[0]), dated).find(wanted, "date_column", named)
    if len(dated) > 1 and _holds_codes(grid, dated[0]):
        dated = dated[1:]
    ends = [*dated[1:], len(grid.columns)]
    side_by_side = all(end - column > 1 for column, end in zip(dated, ends, strict=True))
    kinds = {plain(title).rstrip("0123456789") for title in titles.values()}
    ordinary = [column for column in dated if plain(titles[column]) in DATE_WORDS]
    if len(dated) == 1 or (side_by_side and (len(kinds) == 1 or not ordinary)):
        return dated
    if len(ordinary) == 1:
        return ordinary
    raise AmbiguousFileError("it has several columns of dates", "date_column", [*named.values()])


def find_layout(grid: Grid, options: ReadOptions) -> Layout:
    if not len(grid):
        raise NoTableError("it is empty.")
    dated = [
        column
        for column in range(len(grid.columns))
        if _holds_dates(grid, column) and any(looks_like_date(x, True) for x in _top(grid, column))
    ]
    if not dated:
        last = quoted(" ".join(grid.row(len(grid) - 1)).strip())
        raise NoTableError(f"no column holds dates, such as 2024-01-31; its last row is {last}.")
    chosen = _choose_date_columns(grid, dated, options.date_column)
    return Layout(grid, min(_first_row(grid, column) for column in chosen), chosen)

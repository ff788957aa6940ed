"""What each column of a table holds: dates, numbers, or the names of series."""

import numpy as np

from tailrisk_data.reading.cells.dates import looks_like_date, parse_dates
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.cells.numbers import NumberColumn
from tailrisk_data.reading.columns.headers import Header
from tailrisk_data.reading.options import ReadOptions
from tailrisk_data.reading.tables.layout import find_layout
from tailrisk_data.reading.vocabulary import field_of, plain
from tailrisk_engine.numerics import Array

_COUNTERS = ("", "no", "index", "row", "unnamed0", "번호", "序号")
_UNTITLED = ("", "unnamed0", "unnamed01")
_TREND_ROWS = 60
_TRENDS = [[str(first + row) for row in range(_TREND_ROWS)] for first in (0, 1)]


class Columns:
    """`dates` holds the parsed columns of dates; `text` those that hold no numbers."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.options = grid, options
        self.layout = layout = find_layout(grid, options)
        self.lines = grid.lines[layout.start :]
        self.dates = {
            c: parse_dates(grid.columns[c][layout.start :], self.lines, options.date_order)
            for c in layout.date_columns
        }
        self.others = [c for c in range(len(grid.columns)) if c not in self.dates]
        self.text: list[int] = []
        self.counters: list[int] = []
        self.header = Header(layout, self._numeric_columns())

    @property
    def verbatim(self) -> bool:
        """Parquet that is declared to hold prices, as a bundle's is, is not second-guessed."""
        return self.options.values == "prices" and not (self.grid.separator or self.grid.sheet)

    def rows(self, column: int) -> Array:
        """The rows, counted from the first of the data, in which a column has a date."""
        return np.flatnonzero(~np.isnat(self.dates[self.layout.date_column_of(column)].days))

    def cells(self, column: int, title: str = "", most: int | None = None) -> NumberColumn:
        rows = self.rows(column)
        cells = self.grid.columns[column][self.layout.start :]
        if most:
            rows = rows[self.grid.filled(column)[self.layout.start :][rows]]
            rows = rows[:: len(rows) // most + 1]
        return NumberColumn(title, cells.take(rows), self.lines[rows])

    def _numeric_columns(self) -> list[int]:
        numeric = []
        for column in self.others:
            sample = self.cells(column, most=40)
            cells = sample.cells.to_pylist()
            titles = [row[column] for row in self.layout.head[:3]] or [""]
            if not cells or looks_like_date(cells[-1]):
                continue
            if self._counts_rows(column, titles):
                self.counters.append(column)
            elif sample.numeric_share > 0 or any(map(field_of, titles)):
                numeric.append(column)
            elif np.isnan(sample.numeric_share):  # its few numbers may all have been skipped
                if self.cells(column).numeric_share > 0:
                    numeric.append(column)
            else:
                self.text.append(column)
        return numeric

    def _counts_rows(self, column: int, titles: list[str]) -> bool:
        """A row index. One that leads the table may have gaps, or begin again with each series."""
        title, leads = plain(titles[0]), column < self.layout.date_columns[0]
        if not (leads or title in _COUNTERS):  # a trend, which counts every row from the first
            cells = self.grid.columns[column][self.layout.start :][:_TREND_ROWS].to_pylist()
            return len(self.others) > 1 and cells in _TRENDS and not self.verbatim
        cells = self.cells(column).cells[:30].to_pylist()
        if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 9 for cell in cells):
            return False
        if set(np.diff(list(map(int, cells)))) in ({1}, {-1}):
            return title in _COUNTERS or len(cells) >= 5
        untitled = all(plain(x) in _UNTITLED for x in titles) and bool(self.layout.head)
        steps = np.diff(list(map(int, cells)))
        return leads and (untitled or (len(cells) >= 8 and (steps == 1).mean() > 0.7))

    def days(self, column: int) -> Array:
        return np.asarray(self.dates[self.layout.date_column_of(column)].days[self.rows(column)])

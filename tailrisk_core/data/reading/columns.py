"""What each column of a table holds: dates, numbers, or the names of series."""

import numpy as np
import pandas as pd

from tailrisk_core.data.reading.dates import looks_like_date, parse_dates
from tailrisk_core.data.reading.grid import Grid
from tailrisk_core.data.reading.headers import Header
from tailrisk_core.data.reading.layout import find_layout
from tailrisk_core.data.reading.numbers import NumberColumn
from tailrisk_core.data.reading.options import ReadOptions
from tailrisk_core.data.reading.vocabulary import NAME_WORDS, field_of, plain
from tailrisk_core.numerics.arrays import Array

_COUNTERS = ("", "no", "index", "row", "unnamed0", "번호", "序号")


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
        self.header = Header(layout, self._numeric_columns())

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
            counts = plain(titles[0]) in _COUNTERS and self._counts_rows(column)
            if counts or not cells or looks_like_date(cells[-1]):
                continue
            if sample.numeric_share > 0 or any(map(field_of, titles)):
                numeric.append(column)
            elif np.isnan(sample.numeric_share):  # its few numbers may all have been skipped
                numeric += [column] * (self.cells(column).numeric_share > 0)
            else:
                self.text.append(column)
        return numeric

    def _counts_rows(self, column: int) -> bool:
        cells = self.cells(column).cells[:30].to_pylist()
        whole = len(cells) > 1 and all(cell.isdecimal() and len(cell) < 9 for cell in cells)
        return whole and set(np.diff(list(map(int, cells)))) in ({1}, {-1})

    def find_name_column(self) -> int | None:
        """In a long table, the column that says which series each row belongs to."""
        if self.options.name_column:
            titles = {c: self.header.title(c) for c in self.others}
            return self.layout.find(self.options.name_column, "name_column", titles)[0]
        if len(self.dates) > 1:
            return None
        days = self.days(self.layout.date_columns[0])
        repeats = len(days) - len(pd.unique(days))
        named = [c for c in self.others if plain(self.header.row[c]) in NAME_WORDS]
        for column in named + (self.text if repeats else []):
            labels = self.cells(column).cells.dictionary_encode()
            if (
                len(labels.dictionary) == 1
                and repeats == 0
                and len(self.header.numeric) > (column in self.header.numeric)
            ):
                return column
            pairs = days.astype(int) * len(labels.dictionary) + labels.indices.to_numpy()
            separates = len(days) - len(pd.unique(pairs)) < repeats / 2
            few = len(labels.dictionary) <= len(days) / 20
            if separates and (column in named or few):
                return column
            if column in named and column in self.text and not repeats and few:
                return column
        return None

    def days(self, column: int) -> Array:
        return np.asarray(self.dates[self.layout.date_column_of(column)].days[self.rows(column)])

"""One grid to dated series, with an account of everything that was left out."""

import numpy as np
import pandas as pd

from tailrisk_core.data.reading.account import Account, some
from tailrisk_core.data.reading.dates import Dates, looks_like_date, parse_dates
from tailrisk_core.data.reading.grid import Grid
from tailrisk_core.data.reading.headers import Header, Pick
from tailrisk_core.data.reading.layout import NoTableError, find_layout
from tailrisk_core.data.reading.numbers import NumberColumn, decimal_marks, looks_like_number
from tailrisk_core.data.reading.options import (
    AmbiguousFileError,
    ReadOptions,
    check_series_count,
    quoted,
)
from tailrisk_core.data.reading.returns_files import as_prices, recognise
from tailrisk_core.data.reading.series import by_name, dated_series
from tailrisk_core.data.reading.vocabulary import NAME_WORDS, field_of, plain
from tailrisk_core.errors import TailriskError
from tailrisk_core.numerics.arrays import Array

_COUNTERS = ("", "no", "index", "row", "unnamed0", "번호", "序号")


class _Table:
    def __init__(self, grid: Grid, options: ReadOptions, account: Account) -> None:
        self.grid, self.options, self.account = grid, options, account
        self.layout = layout = find_layout(grid, options)
        self.lines = grid.lines[layout.start :]
        self.dates = self._parse_dates()
        self.others = [c for c in range(len(grid.columns)) if c not in self.dates]
        self.text: list[int] = []
        self.header = Header(layout, self._numeric_columns())

    def _parse_dates(self) -> dict[int, Dates]:
        start, order = self.layout.start, self.options.date_order
        return {
            column: parse_dates(self.grid.columns[column][start:], self.lines, order)
            for column in self.layout.date_columns
        }

    def _rows(self, column: int) -> Array:
        """The rows, counted from the first of the data, in which a column has a date."""
        return np.flatnonzero(~np.isnat(self.dates[self.layout.date_column_of(column)].days))

    def _cells(self, column: int, title: str = "", most: int | None = None) -> NumberColumn:
        rows = self._rows(column)
        cells = self.grid.columns[column][self.layout.start :]
        if most:
            rows = rows[self.grid.filled(column)[self.layout.start :][rows]]
            rows = rows[:: len(rows) // most + 1]
        return NumberColumn(title, cells.take(rows), self.lines[rows])

    def _numeric_columns(self) -> list[int]:
        numeric = []
        for column in self.others:
            sample = self._cells(column, most=40)
            cells = sample.cells.to_pylist()
            titles = [row[column] for row in self.layout.head[:3]] or [""]
            counts = plain(titles[0]) in _COUNTERS and self._counts_rows(column)
            if counts or not cells or looks_like_date(cells[-1]):
                continue
            if sample.numeric_share > 0 or any(map(field_of, titles)):
                numeric.append(column)
            elif np.isnan(sample.numeric_share):  # its few numbers may all have been skipped
                numeric += [column] * (self._cells(column).numeric_share > 0)
            else:
                self.text.append(column)
        return numeric

    def _counts_rows(self, column: int) -> bool:
        cells = self._cells(column).cells[:30].to_pylist()
        whole = len(cells) > 1 and all(cell.isdecimal() and len(cell) < 9 for cell in cells)
        return whole and set(np.diff(list(map(int, cells)))) in ({1}, {-1})

    def _name_column(self) -> int | None:
        """In a long table, the column that says which series each row belongs to."""
        titles, row = self.header.titles(self.others), self.header.row
        if self.options.name_column:
            return self.layout.find(self.options.name_column, "name_column", titles)[0]
        if len(self.dates) > 1:
            return None
        days = self.dates[self.layout.date_columns[0]].days
        days = days[~np.isnat(days)]
        repeats = len(days) - len(pd.unique(days))
        named = [c for c in self.others if plain(row[c]) in NAME_WORDS]
        for column in named + (self.text if repeats else []):
            labels = self._cells(column).cells.dictionary_encode()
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

    def _check_undated_rows(self, picks: list[Pick]) -> None:
        """Notes and totals are left out. A price without a readable date is an error."""
        start, noted = self.layout.start, set()
        for date, parsed in self.dates.items():
            columns = [p.column for p in picks if self.layout.date_column_of(p.column) == date]
            undated, last = np.isnat(parsed.days), self._rows(date + 1).max(initial=0)
            used = np.any([self.grid.filled(c)[start:] for c in (date, *columns)], axis=0)
            for row in np.flatnonzero(undated & used).tolist():
                label, line = self.grid.cell(start + row, date), self.lines[row]
                cells = {c: x for c in columns if (x := self.grid.cell(start + row, c))}
                priced = any(
                    looks_like_number(x) and any(map(str.isdigit, x)) for x in cells.values()
                )
                repeated = all(x in [r[c] for r in self.layout.head] for c, x in cells.items())
                garbled = any(map(str.isdigit, label)) or (row < last and not label)
                if "\n" in label or any("\n" in cell for cell in cells.values()):
                    raise TailriskError(f"line {line} opens a quote that is never closed.")
                if priced and garbled:
                    raise TailriskError(f"line {line} has a price, but {quoted(label)} is no date.")
                if row < last and not (
                    priced or repeated or all(map(looks_like_number, cells.values()))
                ):
                    raise TailriskError(f"another table seems to begin on line {line}. Split them.")
                noted.add(int(line))
        if noted:
            self.account.left_out.append(f"No date on line {some(list(map(str, sorted(noted))))}")

    def _check_overflow(self) -> None:
        """An unquoted 1,234.5 becomes two cells, and pushes the row beyond its header."""
        head = self.layout.head
        width = max((c for row in head for c, cell in enumerate(row) if cell), default=None)
        if not self.grid.separator or width is None or len(self.dates) > 1:
            return
        for column in self.header.numeric:
            if column > width:
                line = self._cells(column, most=len(self.lines) + 1).lines[0]
                raise TailriskError(
                    f"line {line} has more cells than the header. "
                    "If a number holds the separator, it needs quotes."
                )

    def _days(self, column: int) -> Array:
        return np.asarray(self.dates[self.layout.date_column_of(column)].days[self._rows(column)])

    def _note_utc(self) -> None:
        date = self.layout.date_columns[0]
        days = self._days(date + 1)
        sundays = np.is_busday(days, weekmask="Sun").sum()
        stamp = self.grid.cell(self.layout.start, date)
        if (
            stamp.endswith(("Z", "+00:00", "+0000", "UTC"))
            and sundays > len(days) / 20 > np.is_busday(days, weekmask="Sat").sum()
        ):
            self.account.warnings.append(
                f"its times are in UTC and {sundays:,} fall on a Sunday, so its dates may be one "
                "day before the local trading dates"
            )

    def read(self, default_name: str) -> dict[str, pd.Series]:
        name_column = self._name_column()
        self.header = header = Header(
            self.layout, [c for c in self.header.numeric if c != name_column]
        )
        if not header.numeric:
            example = (
                f", such as {quoted(self._cells(self.text[0], most=1).cells[0].as_py())}"
                if self.text
                else ""
            )
            raise NoTableError(f"it has dates, but no column of numbers beside them{example}.")
        titles = header.titles(header.numeric)
        self.account.columns += titles.values()
        self._check_overflow()
        picks = header.picks(self.options.columns)
        if name_column is not None and len(picks) > 1:
            labels = self._cells(name_column).cells.unique()
            if len(labels) > 1:
                choices = [titles[pick.column] for pick in picks]
                raise AmbiguousFileError(
                    "several columns could hold the prices", "columns", choices
                )
            name_column = None
        check_series_count(len(picks))
        self._check_undated_rows(picks)

        chosen = [self._cells(pick.column, titles[pick.column]) for pick in picks]
        used = {pick.column for pick in picks}
        marks, note = [self.options.decimal] * len(picks), ""
        if not self.options.decimal:
            evidence = [self._cells(c, most=500) for c in header.numeric[:20] if c not in used]
            marks, note = decimal_marks(chosen, evidence, self.grid.separator)
        columns = [column.values(mark) for column, mark in zip(chosen, marks, strict=True)]
        if name_column is None:
            found = [
                (pick.name or default_name, self._days(pick.column), values)
                for pick, values in zip(picks, columns, strict=True)
            ]
        else:
            found = by_name(
                self._cells(name_column), self._days(picks[0].column), columns[0], self.account
            )
        series: dict[str, pd.Series] = {}
        for name, days, values in found:
            name = " ".join(name.split())[:80]
            if name in series:
                raise TailriskError(f"two columns are both named {quoted(name)}.")
            series[name] = dated_series(name, days, values, self.account)
        series = {name: values for name, values in series.items() if len(values)}
        if not series:
            raise NoTableError(f"it has no values under {chosen[0].title}.")

        price_titles = list(dict.fromkeys(column.title for column in chosen))
        labels = " ".join([default_name, *price_titles])
        kind = self.options.values or recognise(series, labels, any(c.in_percent for c in chosen))
        every_title = header.titles(list(range(len(self.grid.columns))))
        unused = [
            every_title[c]
            for c in self.others
            if c not in used and c != name_column and (header.row[c] or c in header.numeric)
        ]
        self.account.understood |= {
            "Date column": some([every_title[column] for column in self.dates]),
            "Dates": self.dates[self.layout.date_columns[0]].form,
            "Value columns": some(price_titles, 12),
            "Values": kind,
            "Decimal mark": " and ".join(sorted(set(marks))),
        }
        if name_column is not None:
            self.account.understood["Series named by"] = every_title[name_column]
        if unused:
            self.account.left_out.append(
                f"Columns not used: {some(list(dict.fromkeys(unused)), 12)}"
            )
        if self.layout.start > 1:
            self.account.understood["Data begin on line"] = str(self.lines[0])
        self.account.warnings += [note] * bool(note)
        if kind != "prices" and not self.options.values:
            self.account.warnings.append(f"its values were read as {kind}")
        self._note_utc()
        return {name: as_prices(name, values, kind) for name, values in series.items()}


def read_table(
    grid: Grid, options: ReadOptions, default_name: str, account: Account
) -> dict[str, pd.Series]:
    return _Table(grid, options, account).read(default_name)

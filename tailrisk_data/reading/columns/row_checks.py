"""Faults in a table's rows that would otherwise be read as wrong prices or dates."""

import numpy as np

from tailrisk_data.reading.account import Account, some
from tailrisk_data.reading.cells.numbers import looks_like_number
from tailrisk_data.reading.columns.contents import Columns
from tailrisk_data.reading.columns.headers import Pick
from tailrisk_data.reading.options import quoted
from tailrisk_engine import TailriskError


def check_undated_rows(table: Columns, picks: list[Pick], account: Account) -> None:
    """Notes and totals are left out. A price without a readable date is an error."""
    start, noted = table.layout.start, set()
    for date, parsed in table.dates.items():
        columns = [p.column for p in picks if table.layout.date_column_of(p.column) == date]
        undated, last = np.isnat(parsed.days), table.rows(date + 1).max(initial=0)
        used = np.any([table.grid.filled(c)[start:] for c in (date, *columns)], axis=0)
        for row in np.flatnonzero(undated & used).tolist():
            label, line = table.grid.cell(start + row, date), table.lines[row]
            cells = {c: x for c in columns if (x := table.grid.cell(start + row, c))}
            priced = any(looks_like_number(x) and any(map(str.isdigit, x)) for x in cells.values())
            repeated = all(x in [r[c] for r in table.layout.head] for c, x in cells.items())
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
        account.left_out.append(f"No date on line {some(list(map(str, sorted(noted))))}")


def check_overflow(table: Columns) -> None:
    """An unquoted 1,234.5 becomes two cells, and pushes the row beyond its header."""
    head = table.layout.head
    width = max((c for row in head for c, cell in enumerate(row) if cell), default=None)
    if not table.grid.separator or width is None or len(table.dates) > 1:
        return
    for column in table.header.numeric:
        if column > width:
            line = table.cells(column, most=len(table.lines) + 1).lines[0]
            raise TailriskError(
                f"line {line} has more cells than the header. "
                "If a number holds the separator, it needs quotes."
            )


def note_utc(table: Columns, account: Account) -> None:
    date = table.layout.date_columns[0]
    days = table.days(date + 1)
    sundays = np.is_busday(days, weekmask="Sun").sum()
    stamp = table.grid.cell(table.layout.start, date)
    if (
        stamp.endswith(("Z", "+00:00", "+0000", "UTC"))
        and sundays > len(days) / 20 > np.is_busday(days, weekmask="Sat").sum()
    ):
        account.warnings.append(
            f"its times are in UTC and {sundays:,} fall on a Sunday, so its dates may be one "
            "day before the local trading dates"
        )

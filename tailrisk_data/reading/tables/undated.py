"""A table with no dates has its rows numbered. One whose dates could not be read must not."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.dates.numbered import MOST_ROWS, stand_in_days
from tailrisk_data.reading.account import Account
from tailrisk_data.reading.cells.dates import looks_like_date
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.cells.numbers import NumberColumn, is_missing
from tailrisk_data.reading.tables.shapes import first_of_a_run, rows_with_numbers
from tailrisk_data.reading.tables.stamps import names_time, numbers_in, written_out
from tailrisk_data.reading.vocabulary import plain
from tailrisk_engine.numerics import Array

_FEWEST_ROWS = 5
_WARNING = (
    "it has no dates, so its rows are numbered and taken as trading days, oldest first. "
    "Named crises and dated signals are left out"
)


def _counts_rows(numbers: Array, title: str) -> bool:
    steps = np.diff(numbers)
    if plain(title) == "row":  # as Tailrisk writes them
        whole = (numbers % 1 == 0).all() and 0 <= numbers[0] <= numbers[-1] <= MOST_ROWS
        return bool(whole and (steps > 0).all())
    return bool(numbers[0] in (0, 1) and (steps == 1).all())


def _could_be_dates(cells: pa.Array, lines: Array) -> bool:
    """Text, or numbers that run one way, as no market does."""
    sample = [x for x in cells[:: len(cells) // 50 + 1].to_pylist() if not is_missing(x)]
    if not sample:
        return False
    if NumberColumn("", cells, lines).numeric_share < 0.9:
        return True
    if all(looks_like_date(x, bare_numbers=len(x) == 8 and x.isdecimal()) for x in sample):
        return True
    numbers = numbers_in(pc.replace_substring(cells, ",", "."))
    numbers = numbers[~np.isnan(numbers)]
    steps = np.diff(numbers)
    steps = steps[steps != 0]
    if not len(steps):
        return bool(len(numbers) and 1700 <= numbers[0] <= 2100)
    one_way = max((steps > 0).mean(), (steps < 0).mean())
    whole = (numbers % 1 == 0).all()
    return bool(one_way >= 0.8 if whole else one_way == 1 and numbers.min() > 1700)


def with_rows_numbered(grid: Grid, account: Account) -> Grid | None:
    numeric = rows_with_numbers(grid)
    start = first_of_a_run(numeric)
    count = len(grid) - start
    if not numeric.any() or not _FEWEST_ROWS <= count <= MOST_ROWS:
        return None
    head = [grid.row(row) for row in range(start)[-3:]] or [[""] * len(grid.columns)]
    first = numbers_in(grid.columns[0][start:])
    counter = len(grid.columns) > 1 and _counts_rows(first, head[-1][0])
    for c in range(int(counter), len(grid.columns)):
        if names_time(head[-1][c]) or _could_be_dates(grid.columns[c][start:], grid.lines[start:]):
            return None
    rows = first.astype(int) if counter else np.arange(count) + 1
    days = np.concatenate([np.full(start, "NaT", "datetime64[D]"), stand_in_days(rows)])
    blank = pa.repeat("", len(grid))
    # A new column comes last, so that the others keep their numbers.
    columns = (
        [written_out(days, grid.columns[0]), *grid.columns[1:]]
        if counter
        else [*grid.columns, written_out(days, blank)]
    )
    account.understood |= {"Date column": "none", "Dates": "none, so the rows are numbered"}
    account.warnings.append(_WARNING)
    return replace(grid, columns=columns)

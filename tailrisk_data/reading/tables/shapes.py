"""What a grid holds, judged before its dates are known: one table, several, or only notes."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.reading.cells.dates import looks_like_date
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.cells.numbers import CURRENCY, looks_like_number
from tailrisk_data.reading.vocabulary import DATE_WORDS, plain
from tailrisk_engine.numerics import Array

_NUMBER = rf"^[-+(−]?({CURRENCY})? ?[.,]?\d[\d.,' ]*([eE][-+]?\d+)?(%|{CURRENCY})?\)?$"
_COLUMNS_SEEN = 12
_MOST_BREAKS = 2_000


def rows_with_numbers(grid: Grid, first_column: int = 0) -> Array:
    found = np.zeros(len(grid), dtype=bool)
    for cells in grid.columns[first_column:_COLUMNS_SEEN]:
        found |= np.asarray(pc.match_substring_regex(cells, _NUMBER))
    return found


def first_of_a_run(numeric: Array, or_last: bool = False) -> int:
    """The first row of numbers with another below it, or else 0. A title has none."""
    return int((numeric & np.append(numeric[1:], or_last)).argmax())


def is_word(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]", cell)) and not (
        looks_like_number(cell) or looks_like_date(cell)
    )


def is_notes(grid: Grid, longest: int) -> bool:
    """Contents, episodes or a log, beside a sheet of `longest` rows.

    Its rows have words of their own, whereas a long table's names repeat.
    """
    figures = (x for row in range(len(grid))[-30:] for x in grid.row(row) if re.search(r"\d", x))
    if not (any(map(looks_like_number, figures)) or rows_with_numbers(grid).any()):
        return True
    rows = [grid.row(row)[:_COLUMNS_SEEN] for row in range(len(grid))[-30:]]
    dated = [row for row in rows if any(map(looks_like_date, row))]
    if len({next(filter(looks_like_date, row)) for row in dated}) >= 20:  # prices with remarks
        return False
    rows = dated or rows
    slight = bool(dated) and len(grid) <= 12 and 4 * len(grid) < longest
    for column, cells in enumerate(zip(*rows, strict=True)):
        words = list(filter(is_word, cells))
        if len(words) >= 0.6 * len(rows):
            whole = len(grid) > 30
            distinct = len(grid.columns[column].unique()) if whole else len(set(words))
            if slight or distinct >= 0.6 * (len(grid) if whole else len(rows)):
                return True
    return False


def _part(grid: Grid, first: int, end: int) -> Grid:
    columns = [cells[first:end] for cells in grid.columns]
    return replace(grid, columns=columns, lines=grid.lines[first:end])


def _data_rows(grid: Grid) -> Array:
    """A header may hold numbers, as of deciles, but then lacks the date that rows begin with."""
    numeric = rows_with_numbers(grid, 1)
    keyed = numeric & grid.filled(0) if grid.columns else numeric
    return keyed if keyed.sum() > 0.8 * numeric.sum() else numeric


def _is_header(cells: list[str]) -> bool:
    return any(map(is_word, cells[1:])) and not any(looks_like_date(x, True) for x in cells)


def _goes_on(grid: Grid, before: tuple[int, int], after: tuple[int, int]) -> bool:
    """Whether a header is only repeated, as where monthly downloads were pasted together."""
    if not before[0] or grid.row(before[0] - 1) != grid.row(after[0] - 1):
        return False
    old, new = (grid.columns[0][first:end].to_pylist() for first, end in (before, after))
    return abs(len(old[-1]) - len(new[0])) < 2 and 2 * len(set(old) & set(new)) <= len(set(new))


def stacked_tables(grid: Grid) -> list[Grid]:
    """Each with the titles above it. A table begins at a header that follows rows of numbers."""
    numeric = _data_rows(grid)
    edges = np.flatnonzero(np.diff(np.concatenate([[False], numeric, [False]]))).tolist()
    runs = list(zip(edges[::2], edges[1::2], strict=True))
    if len(runs) > _MOST_BREAKS:
        return [grid]
    starts, headed = [0], None
    for last, run in pairwise(runs):
        if headed is None and last[1] - last[0] < 2:  # a number in the preamble
            continue
        headed = headed or last
        if _is_header(grid.row(run[0] - 1)[:_COLUMNS_SEEN]):
            footer = run[1] - run[0] < 2 and any(map(is_word, grid.row(run[0])))
            if not footer and not _goes_on(grid, headed, run):
                starts.append(last[1])
            headed = run
    return [_part(grid, *span) for span in pairwise([*starts, len(grid)])]


def title_of(table: Grid) -> str:
    """The line above its header, if there is one."""
    row = first_of_a_run(_data_rows(table), or_last=True) - 2
    return " ".join(filter(None, table.row(row))) if row >= 0 else ""


def with_header_in_place(grid: Grid) -> Grid:
    """Between spaces, a header with no word for the dates lands one column to the left."""
    if grid.separator != "space" or len(grid) < 3:
        return grid
    start = first_of_a_run(rows_with_numbers(_part(grid, 0, 200), 1))
    header, first = grid.row(max(start - 1, 0)), grid.row(start)
    short = sum(map(bool, header)) == sum(map(bool, first)) - 1
    if not short or header[-1] or plain(header[0]) in DATE_WORDS:
        return grid
    columns = [
        pa.concat_arrays([cells[: start - 1], pa.array([title], cells.type), cells[start:]])
        for cells, title in zip(grid.columns, ["", *header], strict=False)
    ]
    return replace(grid, columns=columns)

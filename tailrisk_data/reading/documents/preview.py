"""A file's first rows as they stand, for a user who has to say how it is read."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from tailrisk_data.reading.account import Account
from tailrisk_data.reading.cells.dates import looks_like_date
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.cells.numbers import looks_like_number
from tailrisk_data.reading.documents.file import grids_of, is_binary
from tailrisk_data.reading.formats.confinement import confined
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions
from tailrisk_data.reading.tables.layout import find_layout
from tailrisk_engine import TailriskError

_ROWS, _COLUMNS, _SHEETS, _CHARACTERS = 30, 100, 50, 60
_SURELY_SMALL = 1_000_000  # bytes of text; the reader takes more than this unconfined


class Sheet(NamedTuple):
    name: str  # empty but in a workbook
    number: int  # from 1
    rows: dict[int, list[str]]  # by line
    columns: list[str]  # what a setting calls each: its header, or else its number
    width: int  # of the whole sheet


class Preview(NamedTuple):
    format: str
    sheets: list[Sheet]


def _head(grid: Grid, rows: list[list[str]]) -> list[list[str]]:
    """The rows above the data, nearest first."""
    try:
        return find_layout(grid, ReadOptions()).head
    except TailriskError:
        numbers = ([x for x in row if looks_like_date(x) or _is_number(x)] for row in rows)
        start = next((i for i, found in enumerate(numbers) if len(found) > 1), 0)
        return rows[:start][::-1][:1]


def _is_number(cell: str) -> bool:
    return bool(cell) and looks_like_number(cell)


def _sheet(number: int, whole: Grid) -> Sheet:
    grid = replace(whole, columns=whole.columns[:_COLUMNS])
    rows = [grid.row(row) for row in range(min(len(grid), _ROWS))]
    head = _head(grid, rows)
    above = [[row[column] for row in head] for column in range(len(grid.columns))]
    uses = Counter(x for cells in above for x in {cell.casefold() for cell in cells})
    columns = [
        next((x for x in cells if 0 < len(x) <= _CHARACTERS and uses[x.casefold()] == 1), str(i))
        for i, cells in enumerate(above, 1)
    ]
    cut = [[x if len(x) <= _CHARACTERS else f"{x[:_CHARACTERS]}…" for x in row] for row in rows]
    by_line = dict(zip(grid.lines[:_ROWS].tolist(), cut, strict=True))
    return Sheet(grid.sheet, number, by_line, columns, len(whole.columns))


def _preview(content: bytes, options: ReadOptions) -> Preview:
    account = Account()
    try:
        grids = grids_of(content, options, account)
    except AmbiguousFileError as question:  # of the encoding, and any of them shows the columns
        grids = grids_of(content, replace(options, encoding=question.choices[0]), account)
    filled = [(number, grid) for number, grid in enumerate(grids, 1) if len(grid)]
    return Preview(account.understood["Format"], [_sheet(*x) for x in filled[:_SHEETS]])


def first_rows(content: bytes, options: ReadOptions) -> Preview:
    """Of every sheet, whichever is read. It has none if the file cannot be split into cells."""
    options = ReadOptions(encoding=options.encoding, separator=options.separator)
    try:
        if is_binary(content) or len(content) > _SURELY_SMALL:
            return confined(_preview, content, options)
        return _preview(content, options)
    except TailriskError:  # reading the file gives the cause
        return Preview("", [])

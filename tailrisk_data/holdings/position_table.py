"""Find the table of holdings in a file, and read its columns of numbers."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan

import numpy as np
import pyarrow as pa

from tailrisk_data.holdings.position_words import MONEY_MARK, SIDES, role_of
from tailrisk_data.reading.account import Account, some
from tailrisk_data.reading.cells.dates import looks_like_date
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.cells.numbers import NumberColumn
from tailrisk_data.reading.documents.file import grids_of, is_binary
from tailrisk_data.reading.formats.delimited import SEPARATORS, text_grid
from tailrisk_data.reading.formats.encodings import decode
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions, quoted
from tailrisk_data.reading.vocabulary import DATE_WORDS, plain
from tailrisk_engine import TailriskError

MAX_ROWS = 2_000
_TITLE_LINES = 50
_MOST_COLUMNS = 200
_BLANK = re.compile(r"(?i)[-–—]*|n/?a")


@dataclass(frozen=True)
class Table:
    titles: list[str]
    roles: dict[str, list[int]]  # the columns of the best rank
    rows: dict[int, list[str]]  # by line
    separator: str

    def title(self, role: str) -> str:
        return self.titles[self.roles[role][0]] if role in self.roles else ""

    def cell(self, line: int, role: str) -> str:
        cell = self.rows[line][self.roles[role][0]] if role in self.roles else ""
        return "" if role != "asset" and _BLANK.fullmatch(cell) else cell

    @property
    def is_history(self) -> bool:
        """Rows of several dates, like a long table of prices. Dates of purchase make none."""
        names = [self.cell(line, "asset") for line in self.rows]
        signs = "quantity" not in self.roles, len(set(names)) < len(names)
        for title, cells in zip(self.titles, zip(*self.rows.values(), strict=True), strict=False):
            named = plain(title) in DATE_WORDS
            if any(signs) if named or not title else all(signs):
                dates = {x for x in set(cells) if looks_like_date(x, bare_numbers=named)}
                if len(dates) > 1 and not re.search("(?i)purchas|acqui|bought|open|kauf", title):
                    return True
        return False


def header_roles(cells: list[str]) -> dict[str, list[int]]:
    """Empty unless the cells head a table of holdings."""
    found = {i: role for i, x in enumerate(cells[:_MOST_COLUMNS]) if x and (role := role_of(x))}
    best = dict(sorted(found.values(), reverse=True))
    roles = {role: [i for i in found if found[i] == (role, rank)] for role, rank in best.items()}
    return roles if "asset" in roles and roles.keys() & {"quantity", "value"} else {}


def _text_grids(content: bytes) -> Iterator[Grid]:
    """The header tells the separator, and a code page that is otherwise unclear."""
    try:
        texts = [decode(content, "")[0]]
    except AmbiguousFileError as error:
        texts = [decode(content, encoding)[0] for encoding in error.choices]
    found = [(text, separator) for text in texts if (separator := _separator(text))]
    if len(found) > 1:
        raise TailriskError("its encoding is unclear. Save it as UTF-8.")
    return (text_grid(*pair) for pair in found)


def _separator(text: str) -> str:
    lines = [line[:5000] for line in text[:200_000].splitlines() if line.strip()][:_TITLE_LINES]
    lines = [line for line in lines if not line.isascii() or re.search("[A-Za-z]", line)]
    for names in (list(SEPARATORS)[:-1], ["space"]):  # a title in prose may pass for the last
        for line in lines:
            for name in names:
                cells = next(csv.reader([line], delimiter=SEPARATORS[name], skipinitialspace=True))
                if header_roles(cells):
                    return name
    return ""


def _table(grid: Grid) -> Table | None:
    for top in range(min(len(grid), _TITLE_LINES) if len(grid.columns) <= _MOST_COLUMNS else 0):
        if roles := header_roles(titles := grid.row(top)):
            # One row beyond the limit shows that it was passed.
            body = slice(top + 1, top + MAX_ROWS + 2)
            cells = zip(*(column[body].to_pylist() for column in grid.columns), strict=True)
            rows = dict(zip(grid.lines[body].tolist(), map(list, cells), strict=True))
            for i, title in enumerate(titles):
                sided = any(row[i].casefold() in ("long", "short") for row in rows.values())
                if sided and plain(title) in ("position", "type", "positiontype"):
                    others = header_roles([x if j != i else "" for j, x in enumerate(titles)])
                    roles = {"side": [i]} | others if others else roles
            return Table(titles, roles, rows, grid.separator)
    return None


def find_table(content: bytes) -> Table:
    if not content.strip():
        raise TailriskError("it is empty.")
    binary = is_binary(content)
    grids = grids_of(content, ReadOptions(), Account()) if binary else _text_grids(content)
    tables = {grid.sheet: table for grid in grids if (table := _table(grid))}
    if not tables:
        raise TailriskError(
            f"none of its first {_TITLE_LINES} lines is a header with a column asset and a column "
            "quantity or value."
        )
    if len(tables) > 1:
        raise TailriskError(f"the sheets {some(list(tables))} all hold positions. Keep one.")
    return next(iter(tables.values()))


def side_of(table: Table, line: int) -> int:
    """1, -1, or 0 where none is given."""
    cell = table.cell(line, "side")
    if cell and cell.casefold() not in SIDES:
        raise TailriskError(f"line {line} has the side {quoted(cell)}. Write Long or Short.")
    return SIDES.get(cell.casefold(), 0)


def _column(title: str, cells: dict[int, str]) -> NumberColumn:
    bare = (MONEY_MARK.sub("", cell, count=1).strip() or cell for cell in cells.values())
    signed = [re.sub(r"^([^-−–]+)[-−–]$|^–(.+)", r"-\1\2", cell) for cell in bare]
    return NumberColumn(title, pa.array(signed, pa.string()), np.array(list(cells)))


def is_amount(cell: str) -> bool:
    return _column("", {0: cell}).numeric_share == 1


def _decimal(table: Table, column: NumberColumn, lines: list[int], warnings: list[str]) -> str:
    """The size of a position, unlike that of a price, tells nothing of its neighbour's."""
    example = column.unclear_cell
    if column.needed_decimal or not example or not (table.separator or "," in example):
        return column.needed_decimal or "point"
    others = [
        _column(title, {line: table.rows[line][i] for line in lines})
        for i, title in enumerate(table.titles)
        if i not in table.roles["asset"]
    ]
    if table.separator and len(proven := {x.needed_decimal for x in others} - {""}) == 1:
        return proven.pop()
    line = column.lines[column.cells.to_pylist().index(example)]
    doubt = f"line {line} has {quoted(example)} under {column.title}"
    remedy = "Write it with no mark between thousands, and with other than three decimals"
    if table.separator != "comma":
        raise TailriskError(f"{doubt}, whose mark could be for decimals or thousands. {remedy}.")
    warnings.append(f"{doubt}, read with a decimal point and commas between thousands. {remedy}")
    return "point"


def amounts(
    table: Table, role: str, used: list[int], lines: list[int], warnings: list[str]
) -> dict[int, float]:
    """The numbers on the lines `used`. All `lines` are evidence of the decimal mark."""
    if not used:
        return {}
    column = _column(table.title(role), {line: table.cell(line, role) for line in used})
    numbers = column.values(_decimal(table, column, lines, warnings)).tolist()
    for line, number in zip(used, numbers, strict=True):
        cell = table.cell(line, role)
        if isnan(number) or "%" in cell:
            raise TailriskError(
                f"line {line} has {quoted(cell)} under {column.title}, which is not a {role}."
            )
    return dict(zip(used, numbers, strict=True))

"""Every kind of file becomes grids of text cells, held by Arrow so that columns parse quickly."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.reading.options import check_size
from tailrisk_engine.numerics import Array

_ROWS_AT_ONCE = 500  # with more alive at once, the garbage collector takes over


@dataclass(frozen=True)
class Grid:
    """Cells are trimmed, and empty rows are gone. `lines` gives each row's number in the file."""

    columns: list[pa.Array]
    lines: Array
    sheet: str = ""
    separator: str = ""  # empty where the file stores numbers as numbers

    def __len__(self) -> int:
        return len(self.lines)

    def cell(self, row: int, column: int) -> str:
        return str(self.columns[column][int(row)].as_py())

    def row(self, row: int) -> list[str]:
        return [self.cell(row, column) for column in range(len(self.columns))]

    def filled(self, column: int) -> Array:
        return np.asarray(pc.not_equal(self.columns[column], ""))


def _tidy(cells: pa.Array) -> pa.Array:
    if not pc.all(pc.string_is_ascii(cells)).as_py():  # such as full-width digits and hard spaces
        cells = pc.utf8_normalize(cells, "NFKC")
    return pc.utf8_trim_whitespace(cells)


def from_columns(columns: list[pa.Array], lines: Array) -> Grid:
    whole = Grid(list(map(_tidy, columns)), lines)
    used = np.zeros(len(lines), dtype=bool)
    for column in range(len(columns)):
        used |= whole.filled(column)
    kept = whole.columns if used.all() else [column.filter(used) for column in whole.columns]
    return Grid(kept, lines[used])


def from_rows(rows: Iterable[Sequence[Any]], as_text: Callable[[Sequence[Any]], pa.Array]) -> Grid:
    """Rows may differ in length. They are taken in batches, which keeps memory low."""
    remaining, count = iter(rows), 0
    pieces: list[list[pa.Array]] = []
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        width = max(len(pieces), *map(len, batch), 1)
        check_size(count + len(batch), width)
        pieces += [[pa.repeat("", count)] for _ in range(len(pieces), width)]
        for piece, cells in zip_longest(pieces, zip_longest(*batch, fillvalue="")):
            piece.append(as_text(cells) if cells else pa.repeat("", len(batch)))
        count += len(batch)
    return from_columns(list(map(pa.concat_arrays, pieces)), np.arange(count) + 1)

"""Workbooks and Parquet files to grids. Their size is checked before they are unpacked."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from tailrisk_core.data.reading.grid import Grid, from_columns, from_rows
from tailrisk_core.data.reading.options import MAX_UNPACKED_BYTES, check_size
from tailrisk_core.errors import TailriskError

_CELL_LETTERS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d""")
_CELL_ROWS = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{1,12})""")
_FAR_CELL = r"""\sr\s*=\s*["']([A-Za-z]{3}|[A-Za-z]*\d{5})"""
_LONGEST_CELL = 200


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise TailriskError(
            f"it unpacks to {size / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES / 1e6:g} MB."
        )


def _check_archive(content: bytes) -> None:
    """One far-away cell makes a sheet huge in memory, so the farthest is found first."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise TailriskError("it is an archive, but no xlsx workbook. Unpack or convert it.")
        check_size(sum(_extent(archive, member) for member in archive.infolist()), 1)


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    chunk = b""
    with archive.open(member) as part:  # it fails if there is more than was declared
        while more := part.read(1 << 22):
            chunk = chunk[-40:] + more
            yield chunk


def _extent(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> int:
    """The cells that a part spans. Most end before ZZ9999, which one quick search confirms."""
    rows = columns = 0
    for chunk in _chunks(archive, member):
        if pc.match_substring_regex(pa.array([chunk]), _FAR_CELL)[0].as_py():
            break
    else:
        return 0
    for chunk in _chunks(archive, member):
        rows = max([rows, *map(int, set(_CELL_ROWS.findall(chunk)))])
        for letters in set(_CELL_LETTERS.findall(chunk)):
            digits = enumerate(reversed(letters.upper()[:8]))
            columns = max(columns, sum((x - 64) * 26**i for i, x in digits))
        check_size(rows, columns)
    return rows * columns


def _as_text(cell: Any) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)[:_LONGEST_CELL]


def _column_as_text(cells: Sequence[Any]) -> pa.Array:
    if set(map(type, cells)) == {float}:
        return pa.array(cells, pa.float64()).cast(pa.string())
    return pa.array(list(map(_as_text, cells)), pa.string())


def workbook_grids(content: bytes) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids: list[Grid] = []
        for sheet in map(book.get_sheet_by_name, book.sheet_names):
            grids.append(from_rows(sheet.to_python(False), _column_as_text, sheet.name))
            check_size(sum(len(grid) * len(grid.columns) for grid in grids), 1)
        return grids
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        raise TailriskError("the workbook is damaged, or protected by a password.") from None


def _text_column(header: tuple[Any, ...], values: pd.Series) -> pa.Array:
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        values = values.dt.tz_localize(None)
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.map(lambda cell: str(cell)[:_LONGEST_CELL], na_action="ignore")
    cells = pc.cast(pa.array(values), pa.string()).fill_null("")
    pieces = cells.chunks if isinstance(cells, pa.ChunkedArray) else [cells]
    return pa.concat_arrays([pa.array([str(part) for part in header], pa.string()), *pieces])


def parquet_grid(content: bytes) -> Grid:
    try:
        about = pq.read_metadata(pa.BufferReader(content))
        check_size(about.num_rows, about.num_columns)
        _check_unpacked(
            sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        )
        # As dictionaries, texts that repeat take their space once.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=about.schema.names)
        table = file.read().to_pandas()
        depth = table.columns.nlevels
        if not isinstance(table.index, pd.RangeIndex):
            labels = [name or "" for name in table.index.names]
            table = table.reset_index(names=labels, allow_duplicates=True)
        columns = [
            _text_column(label if depth > 1 else (label,), values)
            for label, values in table.items()
        ]
    except (pa.ArrowException, OSError, KeyError, TypeError):
        raise TailriskError("the Parquet file is damaged, or is no flat table.") from None
    return from_columns(columns, np.arange(len(table) + depth) + 1 - depth)

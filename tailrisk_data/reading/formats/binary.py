"""Workbooks and Parquet files to grids. Either can swell without bound, so call these confined."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from tailrisk_data.reading.cells.grid import Grid, from_columns, from_rows
from tailrisk_data.reading.options import MAX_SHEETS, MAX_UNPACKED_BYTES, check_size
from tailrisk_engine import TailriskError

_LONGEST_CELL = 200


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise TailriskError(
            f"it unpacks to {size / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES / 1e6:g} MB."
        )


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise TailriskError("it is an archive, but no xlsx workbook. Unpack or convert it.")


def _as_text(cell: Any) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)[:_LONGEST_CELL]


def _column_as_text(cells: Sequence[Any]) -> pa.Array:
    if cells[0] == "" and cells.count("") == len(cells):
        return pa.repeat("", len(cells))
    if set(map(type, cells)) == {float}:
        return pa.array(cells, pa.float64()).cast(pa.string())
    return pa.array(list(map(_as_text, cells)), pa.string())


def _rows(sheet: Any) -> Iterator[list[Any]]:
    """One at a time, to keep memory low. Calamine leaves out the empty columns on the left."""
    if sheet.start:
        margin = [""] * sheet.start[1]
        yield from (margin + row for row in sheet.iter_rows())


def workbook_grids(content: bytes) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if (count := len(book.sheet_names)) > MAX_SHEETS:
            raise TailriskError(f"it has {count:,} sheets, and the limit is {MAX_SHEETS:,}.")
        grids: list[Grid] = []
        cells = 0
        for sheet in map(book.get_sheet_by_name, book.sheet_names):
            last_row, last_column = sheet.end or (-1, -1)
            cells += (last_row + 1) * (last_column + 1)
            check_size(last_row + 1, last_column + 1)
            check_size(cells, 1)
            grids.append(replace(from_rows(_rows(sheet), _column_as_text), sheet=sheet.name))
        return grids
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as e:
        if too_many := re.search(r"(\d+) cells requested", str(e)):  # Calamine's own, higher limit
            check_size(int(too_many[1]), 1)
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
    except MemoryError:  # Arrow's is an ArrowException too
        raise
    except (pa.ArrowException, OSError, KeyError, TypeError):
        raise TailriskError("the Parquet file is damaged, or is no flat table.") from None
    return from_columns(columns, np.arange(len(table) + depth) + 1 - depth)

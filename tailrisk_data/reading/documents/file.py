"""Read one price file of any kind. Its content decides the kind, never its name."""

from dataclasses import dataclass
from pathlib import PurePath

import pandas as pd

from tailrisk_data.reading.account import Account
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.documents.sheets import read_sheets
from tailrisk_data.reading.formats.binary import parquet_grid, workbook_grids
from tailrisk_data.reading.formats.confinement import TooCostlyError, confined
from tailrisk_data.reading.formats.delimited import text_grid
from tailrisk_data.reading.formats.encodings import decode
from tailrisk_data.reading.options import MAX_BYTES, AmbiguousFileError, ReadOptions, quoted
from tailrisk_engine import Notice, TailriskError

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".parquet")
_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Text within all of these takes a few seconds and a few hundred megabytes at worst.
_SMALL_TEXT, _FEW_LINES, _NARROW, _FEW_CELLS = 12_000_000, 600_000, 300, 3_000_000


@dataclass(frozen=True, eq=False)
class PriceFile:
    name: str
    series: dict[str, pd.Series]
    ranges: dict[str, pd.DataFrame]  # `high` and `low`, of the series that have them
    account: Account
    notices: tuple[Notice, ...] = ()  # of the checks that follow the reading


def check_file_size(file_name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise TailriskError(
            f"{file_name} has {size / 1e6:,.1f} MB, and the limit is {MAX_BYTES / 1e6:g} MB a file."
        )


def is_binary(content: bytes) -> bool:
    return content.startswith((_PARQUET, *_WORKBOOKS))


def grids_of(content: bytes, options: ReadOptions, account: Account) -> list[Grid]:
    if content.startswith(_PARQUET):
        account.understood["Format"] = "Parquet"
        return [parquet_grid(content)]
    if content.startswith(_WORKBOOKS):
        account.understood["Format"] = "Excel workbook"
        grids = workbook_grids(content)
        chosen = [grid for grid in grids if options.sheet in ("", grid.sheet)]
        chosen = chosen or [x for i, x in enumerate(grids, 1) if options.sheet == str(i)]
        if not chosen:
            sheets = [grid.sheet for grid in grids]
            raise AmbiguousFileError(f"it has no sheet {quoted(options.sheet)}", "sheet", sheets)
        return chosen
    text, encoding = decode(content, options.encoding)
    grid = text_grid(text, options.separator)
    account.understood["Format"] = f"{grid.separator}-separated text in {encoding}"
    return [grid]


def _interpret(
    grids: list[Grid], file_name: str, options: ReadOptions, account: Account
) -> PriceFile:
    series = read_sheets(grids, options, PurePath(file_name).stem, account)
    ranges = {name: x.ranges for name, x in series.items() if x.ranges is not None}
    return PriceFile(file_name, {name: x.values for name, x in series.items()}, ranges, account)


def _read(content: bytes, file_name: str, options: ReadOptions) -> PriceFile:
    account = Account()
    return _interpret(grids_of(content, options, account), file_name, options, account)


def _read_in_safety(content: bytes, file_name: str, options: ReadOptions) -> PriceFile:
    """Modest text cannot swell much, and is read before a process would have started."""
    is_small = len(content) <= _SMALL_TEXT and not is_binary(content)
    if is_small and max(map(content.count, (b"\n", b"\r"))) <= _FEW_LINES:
        account = Account()
        (grid,) = grids_of(content, options, account)
        if len(grid.columns) <= _NARROW and len(grid.columns) * len(grid) <= _FEW_CELLS:
            return _interpret([grid], file_name, options, account)
    return confined(_read, content, file_name, options)


def read_prices(content: bytes, file_name: str, options: ReadOptions | None = None) -> PriceFile:
    check_file_size(file_name, len(content))
    try:
        return _read_in_safety(content, file_name, options or ReadOptions())
    except TailriskError as error:
        advice = ""
        if isinstance(error, TooCostlyError) and content.startswith(_WORKBOOKS):
            advice = " Delete any stray cell far from the table, or save the table as CSV."
        error.args = (f"Could not read {file_name}: {error}{advice}",)
        raise

"""The tables of a file: on which sheets they are, which of a stack is read, and by what dates."""

from dataclasses import replace

import pandas as pd

from tailrisk_data.dates.periods import days_of, period_of
from tailrisk_data.reading.account import Account, some
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.columns.series import Dated
from tailrisk_data.reading.columns.table import read_table
from tailrisk_data.reading.options import (
    AmbiguousFileError,
    ReadOptions,
    check_series_count,
    quoted,
)
from tailrisk_data.reading.tables.layout import NoTableError, find_layout
from tailrisk_data.reading.tables.shapes import (
    is_notes,
    stacked_tables,
    title_of,
    with_header_in_place,
)
from tailrisk_data.reading.tables.stamps import MONTHS, with_dates_written, with_era_named
from tailrisk_data.reading.tables.undated import with_rows_numbered
from tailrisk_engine import TailriskError

Read = tuple[dict[str, Dated], Account]


def _dated(grid: Grid, options: ReadOptions, account: Account, may_number: bool) -> Grid:
    grid = with_era_named(with_header_in_place(grid))
    try:
        find_layout(grid, options)
    except NoTableError:
        if not len(grid):
            raise
        if written := with_dates_written(grid, options, account):
            return written
        if may_number and (numbered := with_rows_numbered(grid, account)):
            return numbered
        raise
    return grid


def _from_month_before(index: Dated) -> Dated:
    """An index of monthly returns is 100 a month before the first, or that return is lost."""
    days = index.values.index
    base = days[1] - pd.offsets.MonthEnd()
    return index._replace(values=index.values.set_axis(days[1:].insert(0, base)))


def _read_one(grid: Grid, options: ReadOptions, name: str, may_number: bool) -> Read:
    account, dating = Account(), Account()
    grid = _dated(grid, options, dating, may_number)
    if dating.understood:  # the settings for dates have been applied
        options = replace(options, date_column="")
    series = read_table(grid, options, name, account)
    account.understood |= dating.understood
    account.warnings += dating.warnings
    if dating.understood.get("Dates") == MONTHS and account.understood["Values"].endswith(
        ("returns", "percent")
    ):
        series = {name: _from_month_before(x) for name, x in series.items()}
    periods = {period_of(days_of(x.values)) for x in series.values() if len(x.values) > 3}
    if len(periods) == 1 and periods <= {"month", "quarter", "year"}:
        period = periods.pop()
        account.warnings.append(f"its rows are a {period} apart, so each return is a {period}'s")
    return series, account


def _read_sheet(grid: Grid, options: ReadOptions, name: str, may_number: bool) -> Read:
    """The whole of it, if that is one table; or else the table asked for, or the first."""
    if options.table:
        tables = stacked_tables(grid)
    else:
        try:
            return _read_one(grid, options, name, may_number)
        except TailriskError:
            if len(tables := stacked_tables(grid)) == 1:
                raise
    numbers, chosen = [str(i + 1) for i in range(len(tables))], options.table or "1"
    if chosen not in numbers:
        raise AmbiguousFileError(f"it has no table {quoted(chosen)}", "table", numbers)
    series, account = _read_one(tables[int(chosen) - 1], options, name, may_number)
    if len(tables) > 1:
        labels = {
            number: f"{number} ({quoted(title) if title else f'from line {table.lines[0]}'})"
            for number, table in zip(numbers, tables, strict=True)
            for title in [title_of(table)]
        }
        read = labels.pop(chosen)
        account.understood = {"Table": f"{read}, of {len(tables)}"} | account.understood
        account.left_out.append(f"Tables not read: {some(list(labels.values()), 12)}")
        account.tables = numbers
        if not options.table:
            account.warnings.append(
                f"it holds {len(tables)} tables, and only table {read} was read. "
                "Set table to another's number to read that"
            )
    return series, account


def _has_dates(grid: Grid, options: ReadOptions) -> bool:
    try:
        _dated(grid, options, Account(), may_number=False)
    except NoTableError:
        tables = stacked_tables(grid)
        return len(tables) > 1 and _has_dates(tables[0], options)
    except TailriskError:  # it is raised again when the sheet is read
        pass
    return True


def _with_prices(grids: list[Grid], options: ReadOptions) -> list[Grid]:
    filled = [grid for grid in grids if len(grid)] or grids[:1]
    if len(filled) < 2:
        return filled
    longest = max(map(len, filled))
    tables = [grid for grid in filled if not is_notes(grid, longest)] or filled
    if dated := [grid for grid in tables if _has_dates(grid, options)]:
        return dated
    undated = [grid for grid in tables if with_rows_numbered(grid, Account())]
    if len(undated) > 1:
        sheets = [grid.sheet for grid in undated]
        raise AmbiguousFileError("several sheets hold numbers, and none dates", "sheet", sheets)
    return undated or tables[:1]


def _read_each(grids: list[Grid], options: ReadOptions, stem: str) -> list[tuple[Grid, Read]]:
    if len(grids) == 1:
        return [(grids[0], _read_sheet(grids[0], options, stem, may_number=True))]
    found, failures = [], []
    for grid in grids:
        try:
            found.append((grid, _read_sheet(grid, options, grid.sheet, may_number=False)))
        except TailriskError as error:
            error.args = (f"in sheet {grid.sheet}, {error}",)
            failures.append(error)
    for failure in failures:
        asks = isinstance(failure, AmbiguousFileError)
        if asks or not (found or isinstance(failure, NoTableError)):
            raise failure
        if not isinstance(failure, NoTableError):
            cause = f"{str(failure).removesuffix('.')}. Other sheets can be read"
            raise AmbiguousFileError(cause, "sheet", [grid.sheet for grid, _ in found])
    if not found:
        raise failures[0]
    return _read_each([found[0][0]], options, stem) if len(found) == 1 else found


def read_sheets(
    grids: list[Grid], options: ReadOptions, stem: str, account: Account
) -> dict[str, Dated]:
    """A text file is one sheet. Where several hold prices, each is accounted for by itself."""
    series: dict[str, Dated] = {}
    found = _read_each(_with_prices(grids, options), options, stem)
    sheets = [grid.sheet for grid, _ in found]
    for grid, (own, told) in found:
        for name in own.keys() & series.keys():
            raise AmbiguousFileError(f"several sheets hold a series {name}", "sheet", sheets)
        series |= own
        check_series_count(len(series))
        if grid.sheet and len(found) == 1:
            account.understood["Sheet"] = grid.sheet
        account.include(told, grid.sheet if len(found) > 1 else "")
    passed = [grid.sheet for grid in grids if len(grid) and grid.sheet not in sheets]
    account.left_out += [f"Sheet {sheet}: no table of dates and prices" for sheet in passed]
    return series

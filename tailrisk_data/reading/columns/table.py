"""One grid to dated series, with an account of everything that was left out."""

import numpy as np

from tailrisk_data.reading.account import Account, some
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.cells.numbers import NumberColumn, decimal_marks
from tailrisk_data.reading.columns.codes import decoded
from tailrisk_data.reading.columns.contents import Columns
from tailrisk_data.reading.columns.headers import Header, Pick
from tailrisk_data.reading.columns.instrument import narrowed
from tailrisk_data.reading.columns.labels import find_name_column
from tailrisk_data.reading.columns.ranges import range_columns, with_ranges
from tailrisk_data.reading.columns.returns_files import as_prices, recognise
from tailrisk_data.reading.columns.row_checks import check_overflow, check_undated_rows, note_utc
from tailrisk_data.reading.columns.series import Dated, Found, by_name, dated_series
from tailrisk_data.reading.options import ReadOptions, check_series_count, quoted
from tailrisk_data.reading.tables.layout import NoTableError
from tailrisk_data.reading.vocabulary import CRSP_PRICES, field_of, plain
from tailrisk_engine import TailriskError


def _choose_columns(table: Columns, account: Account) -> tuple[list[Pick], int | None]:
    """The columns of values, and in a long table the column of names."""
    name_column = find_name_column(table)
    table.header = header = Header(
        table.layout, [c for c in table.header.numeric if c != name_column]
    )
    if not header.numeric:
        examples = [table.cells(column, most=1).cells[0].as_py() for column in table.text[:1]]
        such_as = "".join(f", such as {quoted(cell)}" for cell in examples)
        raise NoTableError(f"it has dates, but no column of numbers beside them{such_as}.")
    account.columns += map(header.title, header.numeric)
    check_overflow(table)
    table.header = header = narrowed(table, name_column, account)
    picks = header.picks(table.options.columns)
    if name_column is not None and len(picks) > 1:
        if len(table.cells(name_column).cells.unique()) > 1:
            raise header.which("several columns could hold the prices", [x.column for x in picks])
        name_column = None
    if name_column is not None and not np.array_equal(
        table.rows(name_column), table.rows(picks[0].column)
    ):
        raise TailriskError(
            f"the names under {header.title(name_column)} have other dates than the prices. "
            "Leave name-column unset."
        )
    check_series_count(len(picks))
    check_undated_rows(table, picks, account)
    return picks, name_column


def _decimal_marks(
    table: Columns, chosen: list[NumberColumn], used: list[int]
) -> tuple[list[str], str]:
    """One for each chosen column, and a warning if they are in doubt."""
    if table.options.decimal:
        return [table.options.decimal] * len(chosen), ""
    evidence = [table.cells(c, most=500) for c in table.header.numeric[:20] if c not in used]
    return decimal_marks(chosen, evidence, table.grid.separator)


def _without_codes(
    table: Columns, chosen: list[NumberColumn], found: Found, account: Account
) -> Found:
    lettered = [x.cells.filter(x.lettered) for x in chosen if x.lettered.any()]
    if lettered:
        letters = sorted({letter for cells in lettered for letter in cells.unique().to_pylist()})
        account.warnings.append(
            f"{some(letters)} was read as a code for no value, and left out "
            f"({sum(map(len, lettered)):,} in all)"
        )
    if table.verbatim:
        return found
    titles = {plain(column.title) for column in chosen}
    by_permno = "permno" in map(plain, table.header.row)
    crsp_prices = titles <= CRSP_PRICES or (by_permno and all(map(field_of, titles)))
    if crsp_prices and any(plain(title) in ("ret", "dlyret") for title in table.header.row):
        returns = next(title for title in table.header.row if plain(title) in ("ret", "dlyret"))
        account.warnings.append(
            f"{chosen[0].title} is not adjusted for splits or dividends. For returns that are, "
            f"set columns to {returns} and values to simple-returns"
        )
    return decoded(found, table.options.values in ("", "prices"), crsp_prices, account)


def _by_distinct_name(found: Found, account: Account) -> dict[str, Dated]:
    series: dict[str, Dated] = {}
    for name, days, values in found:
        name = " ".join(name.split())[:80]
        if name not in series:
            series[name] = dated_series(name, days, values, account)
        elif series[name].values.equals(dated_series(name, days, values, Account()).values):
            account.left_out.append(f"{name}: an exact repeat of its column")
        else:
            raise TailriskError(f"two columns are both named {quoted(name)}.")
    return {name: dated for name, dated in series.items() if len(dated.values)}


def _describe_layout(
    table: Columns, used: list[int], name_column: int | None, account: Account
) -> None:
    header = table.header
    account.understood |= {
        "Date column": some([header.title(column) for column in table.dates]),
        "Dates": table.dates[table.layout.date_columns[0]].form,
    }
    if name_column is not None:
        account.understood["Series named by"] = header.title(name_column)
    if table.layout.start > 1:
        account.understood["Data begin on line"] = str(table.lines[0])
    taken = {*used, name_column}
    unused = [
        header.title(c)
        for c in table.others
        if c not in taken and (header.row[c] or c in header.numeric)
    ]
    if unused:
        account.left_out.append(f"Columns not used: {some(list(dict.fromkeys(unused)), 12)}")


def read_table(
    grid: Grid, options: ReadOptions, default_name: str, account: Account
) -> dict[str, Dated]:
    table = Columns(grid, options)
    picks, name_column = _choose_columns(table, account)
    chosen = [table.cells(pick.column, table.header.title(pick.column)) for pick in picks]
    used = [pick.column for pick in picks]
    marks, doubt = _decimal_marks(table, chosen, used)
    beside, columns = range_columns(table.header, picks), []
    for column, cells, mark in zip(used, chosen, marks, strict=True):
        values = cells.values(mark)
        if column in beside:
            values = with_ranges(table, beside[column], cells, values, mark, column)
        columns.append(values.reshape(len(values), 3 if column in beside else 1))
    if name_column is None:
        found = [
            (pick.name or default_name, table.days(pick.column), values)
            for pick, values in zip(picks, columns, strict=True)
        ]
    else:
        found = by_name(table.cells(name_column), table.days(used[0]), columns[0], account)
    found = _without_codes(table, chosen, found, account)
    if not (dated := _by_distinct_name(found, account)):
        raise NoTableError(f"it has no values under {chosen[0].title}.")
    series = {name: x.values for name, x in dated.items()}

    price_titles = list(dict.fromkeys(column.title for column in chosen))
    labels = " ".join([default_name, *price_titles])
    kind = options.values or recognise(series, labels, any(c.in_percent for c in chosen))
    ranged = kind == "prices" and any(x.ranges is not None for x in dated.values())
    extremes = [c for x in beside.values() for c in (x.high, x.low)] if ranged else []
    _describe_layout(table, used + extremes, name_column, account)
    account.understood |= {
        "Value columns": some(price_titles, 12),
        "Values": kind,
        "Decimal mark": " and ".join(sorted(set(marks))),
    }
    if extremes:
        titles = some(list(dict.fromkeys(map(table.header.title, extremes))), 12)
        scaled = any(x.close not in (column, None) for column, x in beside.items())
        scaling = ", scaled as the adjusted close" if scaled else ""
        account.understood["Highs and lows"] = titles + scaling
    if doubt:
        account.warnings.append(doubt)
    if kind != "prices" and not options.values:
        account.warnings.append(f"its values were read as {kind}")
    note_utc(table, account)
    if kind == "prices":
        return dated
    return {name: Dated(as_prices(name, values, kind), None) for name, values in series.items()}

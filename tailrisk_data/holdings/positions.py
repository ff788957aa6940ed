"""Read a table of holdings, as a broker or a spreadsheet saves it."""

import re
import unicodedata
from typing import NamedTuple
from urllib.parse import quote, unquote

from tailrisk_data.holdings.position_table import (
    MAX_ROWS,
    Table,
    amounts,
    find_table,
    header_roles,
    is_amount,
    side_of,
)
from tailrisk_data.holdings.position_words import (
    MONEY_MARK,
    SCALED,
    TOTAL,
    cash_currency,
    currencies_of,
    title_mark,
)
from tailrisk_data.reading.account import some
from tailrisk_data.reading.documents.file import is_binary
from tailrisk_data.reading.formats.confinement import confined
from tailrisk_data.reading.options import quoted
from tailrisk_data.settings.data import major_unit
from tailrisk_engine import Kind, Notice, TailriskError, as_warnings

CASH = "CASH"
_MAX_BYTES = 2_000_000
_AMOUNTS = ("quantity", "value")


class Holding(NamedTuple):
    """It has a quantity or a value, never both. A value is in the base currency."""

    asset: str
    quantity: float | None
    value: float | None
    currency: str = ""  # of the asset's prices, or of the cash, as written: GBp is pence


class Holdings(NamedTuple):
    rows: tuple[Holding, ...]
    notices: tuple[Notice, ...] = ()  # what was left out or is in doubt
    value_marks: tuple[tuple[str, int], ...] = ()  # each currency on a value, and its first line

    @property
    def warnings(self) -> tuple[str, ...]:
        return as_warnings(self.notices)


def as_cell(name: str) -> str:
    """A name that a reader would change, or a spreadsheet run, is encoded after an apostrophe."""
    tidy = name.isprintable() and name == unicodedata.normalize("NFKC", name).strip()
    special = TOTAL.fullmatch(name) or cash_currency(name) is not None or re.match("['=+@-]", name)
    return name if name == CASH or (tidy and not special) else f"'{quote(name)}"


def _table(content: bytes) -> Table:
    if len(content) > _MAX_BYTES:
        raise TailriskError(f"it is larger than the limit of {_MAX_BYTES / 1e6:g} MB for holdings.")
    table = confined(find_table, content) if is_binary(content) else find_table(content)
    if table.is_history:
        raise TailriskError("it has rows of several dates. Give the positions of one day.")
    return table


def _position_lines(table: Table, warnings: list[str]) -> list[int]:
    """Without totals, headings and notes. A line that could be a position is never dropped."""
    lines, left_out, notes = [], [], []
    width = max(i for i, title in enumerate(table.titles) if title) + 1
    for line, cells in table.rows.items():
        name, filled = table.cell(line, "asset"), list(filter(None, cells))
        given = [cell for role in _AMOUNTS if (cell := table.cell(line, role))]
        prose = " " in filled[0] or (len(filled) == 1 and not name.isupper() and not name.isdigit())
        if cells == table.titles or any(map(TOTAL.fullmatch, [name] if name else filled)):
            left_out.append(f"line {line} ({quoted(filled[0])})")
        elif prose and not any(map(_could_be_amount, given)) and (given or len(filled) == 1):
            if header_roles(cells):
                raise TailriskError(f"line {line} starts a second table. Keep one.")
            if given:
                notes.append(line)
            left_out.append(f"line {line} ({quoted(filled[0])})")
        elif any(cells[width:]):
            raise TailriskError(
                f"line {line} has more cells than the header. Put quotes around a name or a "
                "number that holds the separator."
            )
        elif not given:
            raise TailriskError(f"line {line} has no quantity and no value.")
        else:
            lines.append(line)
    # Only below the table is text in a column of numbers a note, and no slip.
    lines = sorted(lines + [line for line in notes if lines and line < lines[-1]])
    if left_out:
        warnings.append(f"Left out as totals or notes: {some(left_out, 10)}")
    if not lines:
        raise TailriskError("it has a header, but no position.")
    return lines


def _could_be_amount(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)[-+]?(nan|inf\w*)|#.*|-?\d[\d.,]*\w?", cell)) or is_amount(cell)


def _asset(table: Table, line: int) -> tuple[str, str]:
    """Its name and currency."""
    name, currency = table.cell(line, "asset"), table.cell(line, "currency")
    try:
        unit = currency and major_unit(currency)
    except TailriskError as error:
        raise TailriskError(f"on line {line}, {error}.") from None
    for cell in [name] if name else table.rows[line]:  # cash often has a description and no symbol
        if (named := cash_currency(cell)) is not None:
            if named and unit and major_unit(named) != unit:
                raise TailriskError(f"line {line} has cash in both {named} and {currency}.")
            return CASH, currency or named
    if not name:
        raise TailriskError(f"line {line} names no asset. Name it, or delete it if it is a total.")
    return unquote(name[1:]) if name.startswith("'") else name, currency


def _holding(table: Table, line: int, role: str, amount: float) -> tuple[Holding, str]:
    """Also the currency that its value is marked with, if any."""
    asset, currency = _asset(table, line)
    side = side_of(table, line)
    if side > 0 > amount:
        raise TailriskError(f"line {line} is long, but its {role} is negative.")
    amount = side * abs(amount) if side else amount
    sign, titled = MONEY_MARK.search(table.cell(line, role)), title_mark(table.title(role))
    mark = sign[0] if sign and titled not in currencies_of(sign[0]) else titled
    mark = currency or "a local currency" if mark == "LOCAL" else mark
    if asset == CASH and mark:
        codes = currencies_of(mark)
        if currency.upper() in codes or (not currency and sign and len(codes) == 1):
            return Holding(CASH, amount, None, currency or codes[0]), ""  # in its own currency
    if role == "value":
        return Holding(asset, None, amount, currency), mark
    if mark and (asset != CASH or currency):
        raise TailriskError(f"line {line} has a quantity in {mark}. Give money as a value.")
    return Holding(asset, amount, None, currency), mark


def _check_currencies(rows: dict[int, Holding]) -> None:
    first: dict[str, int] = {}
    for line, row in rows.items():
        if row.currency and row.asset != CASH:
            earlier = first.setdefault(row.asset, line)
            if major_unit(rows[earlier].currency) != major_unit(row.currency):
                raise TailriskError(
                    f"{row.asset} is in {rows[earlier].currency} on line {earlier} and in "
                    f"{row.currency} on line {line}. An asset's prices have one currency."
                )


def _interpret(table: Table, file_name: str) -> Holdings:
    if len(table.rows) > MAX_ROWS:
        raise TailriskError(f"it has more than the limit of {MAX_ROWS:,} rows.")
    warnings: list[str] = []
    lines = _position_lines(table, warnings)
    counted = [line for line in lines if table.cell(line, "quantity")]
    valued = sorted(set(lines) - set(counted))
    if any(table.cell(line, "value") for line in counted):
        warnings.append("Where a line has a quantity and a value, the quantity is used")
    rows, marks = {}, dict[str, int]()
    for role, used in zip(_AMOUNTS, (counted, valued), strict=True):
        if used and len(table.roles[role]) > 1:
            titles = some([table.titles[i] for i in table.roles[role]])
            raise TailriskError(f"the columns {titles} could each be the {role}. Keep one.")
        if used and SCALED.search(table.title(role)):
            raise TailriskError(f"the column {table.title(role)} is scaled. Give whole amounts.")
        for line, amount in amounts(table, role, used, lines, warnings).items():
            rows[line], mark = _holding(table, line, role, amount)
            if mark:
                marks.setdefault(mark, line)
    rows = dict(sorted(rows.items()))
    _check_currencies(rows)
    if marks and not set.intersection(*(set(currencies_of(mark)) for mark in marks)):
        found = some([f"{mark} on line {line}" for mark, line in marks.items()])
        raise TailriskError(f"its values are in {found}. Give them in one currency, the base.")
    title = table.title("value")
    if (
        not marks
        and title.lower() != "value"
        and any(x.value and x.currency for x in rows.values())
    ):
        warnings.append(f"{title} is taken to be in the base currency, not in each line's own")
    notices = tuple(Notice(Kind.HOLDINGS, f"{file_name}: {text}") for text in warnings)
    return Holdings(tuple(rows.values()), notices, tuple(marks.items()))


def read_holdings(content: bytes, file_name: str) -> Holdings:
    try:
        return _interpret(_table(content), file_name)
    except TailriskError as error:
        raise TailriskError(f"Could not read {file_name}: {error}") from None


def looks_like_holdings(content: bytes) -> bool:
    """By content, never by name. True of a faulty table too, so that its fault gets reported."""
    try:
        _table(content)
    except TailriskError:
        return False
    return True

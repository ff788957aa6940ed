"""Tell one instrument's columns from several markets, where the headers do not."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.reading.account import Account, some
from tailrisk_data.reading.cells.numbers import NumberColumn
from tailrisk_data.reading.columns.behaviour import Bar, Behaviour, behaviour_of
from tailrisk_data.reading.columns.contents import Columns
from tailrisk_data.reading.columns.headers import Header
from tailrisk_data.reading.vocabulary import Field, extreme_of, field_of, is_common, plain

_MOST_COLUMNS = 80  # no vendor gives one instrument more
_SAMPLED = 200
_TELLING_ROWS = 30
_TICKER = re.compile("[A-Z]{1,4}")


def _sample(table: Columns, name_column: int | None) -> Behaviour:
    """The last rows, and in a long table those of its longest series."""
    columns = table.header.numeric
    rows, days = table.rows(columns[0]), table.days(columns[0])
    if name_column is not None:
        labels = table.cells(name_column).cells.dictionary_encode().indices.to_numpy()
        own = labels == np.bincount(labels).argmax()
        rows, days = rows[own], days[own]
    rows, days = rows[-_SAMPLED:] + table.layout.start, days[-_SAMPLED:]
    cells = pa.concat_arrays([table.grid.columns[c].take(rows) for c in columns])
    numbers = NumberColumn("", pc.utf8_slice_codeunits(cells, 0, 60), rows)
    values = numbers.readable(table.options.decimal or numbers.needed_decimal or "point")
    return behaviour_of(columns, values.reshape(len(columns), len(rows)), days)


def _with_bar(header: Header, bar: Bar, close: int) -> Header:
    return replace(header, roles={close: "close", bar.high: "high", bar.low: "low"})


def _by_bar(header: Header, seen: Behaviour, coded: bool, account: Account) -> Header | None:
    """The header with its close found, or None if the columns may well be several markets."""
    if not (bar := seen.bar):
        return None
    fields = {c: field_of(header.row[c]) for c in bar.inner}
    worded = [c for c in bar.inner if fields[c]]
    words = [header.row[c] for c in header.numeric if not _TICKER.fullmatch(header.row[c])]
    if len(worded) == 1 and any(extreme_of(x) or field_of(x) == Field.OTHER for x in words):
        return _with_bar(header, bar, worded[0])
    close, strangers = seen.close_among(bar.inner), seen.strangers(bar)
    if close is None:
        shown = seen.volumes or (coded and len(bar.inner) > 1) or seen.is_traded(bar)
        one_instrument = bool(shown) and not strangers
    else:
        few = len(strangers) <= len(bar.inner) + 2
        one_instrument = coded or not strangers or (few and seen.is_traded(bar))
    candidates = [c for c in bar.inner if fields[c] != Field.OTHER]
    high, low = header.title(bar.high), header.title(bar.low)
    if not one_instrument or not candidates:
        if len(seen.days) < _TELLING_ROWS and len(bar.inner) > 1 and not strangers:
            account.warnings.append(
                f"its columns were read as several markets, but in so few rows {high} and {low} "
                "could be one instrument's high and low. If so, set columns to its close"
            )
        return None
    shape = f"its columns behave as one instrument's, with {high} as the high and {low} as the low"
    if close is None or close not in candidates or (strangers and not coded):
        raise header.which(f"{shape}, but do not show which to read", candidates + strangers)
    account.warnings.append(
        f"{shape}, so {header.title(close)} was read as the close. Set columns to read others"
    )
    return _with_bar(header, bar, close)


def _unmoving(table: Columns, columns: list[int]) -> list[int]:
    """A unit or a count of shares beside the only column that moves. Among several, it is a peg."""
    fixed = []
    for column in columns:
        cells = table.cells(column).cells
        if len(cells) >= 20 and cells[0].as_py().isdecimal() and len(cells.unique()) == 1:
            fixed.append(column)
    return fixed if len(fixed) == len(columns) - 1 else []


def _about_one_price(header: Header, seen: Behaviour, account: Account) -> Header | None:
    """A column headed as prices are is no ticker, if others are worked out from it alone."""
    priced = [c for c in header.numeric if field_of(header.row[c])]
    if len(priced) != 1 or set(seen.changes.values()) - set(priced) or header.names_its_prices:
        return None
    price, unnamed = priced[0], [c for c in header.numeric if not header.has_field(c)]
    others = [c for c in unnamed if c not in seen.changes and c not in seen.volumes]
    multiples = [c for c in others if seen.is_multiple(c, price)]
    unexplained = [c for c in others if c not in multiples and len(np.unique(seen.values[c])) > 1]
    if unexplained and (changes := [c for c in unnamed if c in seen.changes]):
        cause = (
            f"{header.title(changes[0])} is the change of {header.title(price)}, so "
            f"{header.title(unexplained[0])} may be no market either"
        )
        raise header.which(cause, [price, *unexplained])
    if unexplained or not multiples:
        return None
    account.warnings.append(
        f"{some(list(map(header.title, multiples)))} left out, for moving exactly as "
        f"{header.title(price)} does. Set columns to choose what is read"
    )
    return replace(header, of_fields=True)


def _without_companions(
    table: Columns, header: Header, seen: Behaviour, account: Account
) -> Header:
    """What is no market. Columns that their headers name as fields are dealt with there."""
    volumes = [c for c in seen.volumes if not header.has_field(c)]
    reasons = (
        {c: f"the change of {header.title(x)}" for c, x in seen.changes.items()}
        | {c: f"the logarithm of {header.title(x)}" for c, x in seen.logarithms.items()}
        | dict.fromkeys(seen.calendar, "a part of the date")
    )
    rest = [c for c in header.numeric if c not in reasons and c not in volumes]
    if sum(len(np.unique(seen.values[c])) > 1 for c in rest) == 1:
        reasons |= dict.fromkeys(_unmoving(table, rest), "the same in every row")
    reasons = {c: reason for c, reason in reasons.items() if not header.has_field(c)}
    account.left_out += [f"{header.title(c)}: {reason}" for c, reason in reasons.items()]
    if volumes:
        account.warnings.append(
            f"{some(list(map(header.title, volumes)))} left out, for moving as a volume does and "
            "not as a price. Set columns to choose what is read"
        )
    kept = [c for c in header.numeric if c not in reasons and c not in volumes]
    if kept in ([], header.numeric):
        return header
    return replace(header, numeric=kept, of_fields=header.of_fields or len(kept) == 1)


def narrowed(table: Columns, name_column: int | None, account: Account) -> Header:
    """The table's header, with what the rows add to it."""
    header, options = table.header, table.options
    fields = {c: field for c in header.numeric if (field := field_of(header.row[c]))}
    if (
        not 1 < len(header.numeric) <= _MOST_COLUMNS
        or table.verbatim
        or len(table.dates) > 1
        or max(fields.values(), default=0) >= Field.CLOSE
    ):
        return header
    seen, coded = _sample(table, name_column), name_column is not None
    if options.columns:
        picks, bar = header.picks(options.columns), seen.bar
        if bar and len(picks) == 1 and picks[0].column == seen.close_among(bar.inner):
            return _with_bar(header, bar, picks[0].column)
        return header
    if options.values.endswith(("returns", "percent")) and seen.changes:
        raise header.which("it holds both prices and their returns", list(seen.changes))
    if name_column is not None:
        # Beside a column of names, the others are fields. A "value" may be the turnover.
        long = len(table.cells(name_column).cells.unique()) > 1
        titles = [header.row[c] for c in fields if plain(header.row[c]) != "value"]
        header = replace(header, of_fields=any(long or not is_common(x) for x in titles))
    if not header.names_its_prices and (found := _by_bar(header, seen, coded, account)):
        return found
    return _about_one_price(header, seen, account) or _without_companions(
        table, header, seen, account
    )

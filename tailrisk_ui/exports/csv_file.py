from collections.abc import Iterable, Iterator

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from tailrisk_data import table_in_rows

# A spreadsheet would run a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _as_plain_text(value: object) -> object:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def _unquoted_rows(table: pd.DataFrame) -> bytes:
    """Ten times quicker than pandas, which would take a tenth of a whole backtest."""
    columns = [pa.array(column) for _, column in table.items()]
    columns = [x.cast(pa.date32()) if pa.types.is_timestamp(x.type) else x for x in columns]
    buffer = pa.BufferOutputStream()
    options = csv.WriteOptions(include_header=False, quoting_style="none")
    csv.write_csv(pa.table(columns, names=list(map(str, range(len(columns))))), buffer, options)
    return bytes(buffer.getvalue())


def csv_bytes(table: pd.DataFrame, with_header: bool = True) -> bytes:
    """Numbers keep every digit, so that a breach recomputed from the file is the same breach."""
    safe = table_in_rows(table).rename(columns=_as_plain_text)
    for position, dtype in enumerate(safe.dtypes):
        if pd.api.types.is_string_dtype(dtype):
            column = safe.iloc[:, position]
            changed = {x: _as_plain_text(x) for x in column.unique() if x != _as_plain_text(x)}
            safe.isetitem(position, column.replace(changed) if changed else column)
    header = str(safe[:0].to_csv(index=False, lineterminator="\n")) if with_header else ""
    try:
        return header.encode() + _unquoted_rows(safe)
    except pa.ArrowException:  # some text needs quotes, or a column mixes types
        return str(safe.to_csv(index=False, header=with_header, lineterminator="\n")).encode()


def csv_parts(parts: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    """One file from a table's parts, of which only one is held at a time."""
    return (csv_bytes(part, with_header=not i) for i, part in enumerate(parts))

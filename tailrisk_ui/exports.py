"""Tables as files."""

import pandas as pd

# A spreadsheet would run a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _as_plain_text(value: object) -> object:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Numbers keep every digit, so that a breach recomputed from the file is the same breach."""
    safe = table.rename(columns=_as_plain_text)
    for position, dtype in enumerate(safe.dtypes):
        if pd.api.types.is_string_dtype(dtype):
            column = safe.iloc[:, position]
            changed = {x: _as_plain_text(x) for x in column.unique() if x != _as_plain_text(x)}
            safe.isetitem(position, column.replace(changed) if changed else column)
    return str(safe.to_csv(index=False, lineterminator="\n")).encode()

"""Read a clean CSV file: ISO dates in the first column, and prices in the others."""

import io
from pathlib import PurePath

import pandas as pd

from tailrisk_core.errors import TailriskError

SUFFIXES = (".csv",)


def read_prices(content: bytes, file_name: str) -> dict[str, pd.Series]:
    try:
        table = pd.read_csv(io.BytesIO(content), index_col=0, dtype={0: str})
        table = table.astype(float).set_axis(pd.to_datetime(table.index, format="%Y-%m-%d"))
    except ValueError as error:
        cause = str(error).splitlines()[0]
        raise TailriskError(f"{file_name} is not a table of dates and prices: {cause}") from None
    if table.index.has_duplicates:
        raise TailriskError(
            f"{file_name} repeats {table.index[table.index.duplicated()][0].date()}."
        )
    for name in ("Adj Close", "Close"):
        if name in table:
            return {PurePath(file_name).stem: table[name].dropna().sort_index()}
    return {str(name): column.dropna().sort_index() for name, column in table.items()}

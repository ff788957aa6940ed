"""The real daily prices that ship inside arch."""

from functools import cache
from importlib.metadata import distribution

import pandas as pd

_FILES = {
    "SP500": ("sp500", "Adj Close"),
    "NASDAQ": ("nasdaq", "Adj Close"),
    "WTI": ("wti", "DCOILWTICO"),
}


@cache
def sample_prices() -> dict[str, pd.Series]:
    # The files are read directly, since importing arch would add two seconds to the first page.
    series = {}
    for name, (stem, column) in _FILES.items():
        path = distribution("arch").locate_file(f"arch/data/{stem}/{stem}.csv.gz")
        table = pd.read_csv(path, index_col=0, na_values=".")
        table.index = pd.to_datetime(table.index, format="%m/%d/%Y")
        series[name] = table[column].dropna()["1999":"2018"]
    return series

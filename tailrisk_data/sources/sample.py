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
def _table(stem: str) -> pd.DataFrame:
    # The files are read directly, since importing arch would add two seconds to the first page.
    path = distribution("arch").locate_file(f"arch/data/{stem}/{stem}.csv.gz")
    table = pd.read_csv(path, index_col=0, na_values=".")
    table.index = pd.to_datetime(table.index, format="%m/%d/%Y")
    return table.loc["1999":"2018"]


@cache
def sample_prices() -> dict[str, pd.Series]:
    return {name: _table(stem)[column].dropna() for name, (stem, column) in _FILES.items()}


@cache
def sample_ranges(name: str) -> pd.DataFrame | None:
    table = _table(_FILES[name][0])
    if "High" not in table:
        return None
    ranges = table[["High", "Low"]].rename(columns=str.lower)
    return ranges.div(table["Close"], axis=0).mul(table["Adj Close"], axis=0)


def sample_unadjusted(name: str) -> pd.Series | None:
    return _table(_FILES[name][0]).get("Close")


def sample_vix() -> pd.Series:
    """From 2014 on. It is a signal, and none of the sample's markets."""
    return _table("vix")["vix"].dropna()

"""Downloaded prices on disk, one Parquet file a ticker.

A history is always replaced whole, since Yahoo adjusts old prices after each dividend or split.
"""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailrisk_engine import TailriskError, home, write_atomically

FORMAT = 1
_CORRECTED_DAYS = 5  # Yahoo does withdraw the odd bad row


class Stored(NamedTuple):
    prices: pd.Series
    downloaded: pd.Timestamp
    currency: str  # as Yahoo writes it; empty in the oldest files
    ranges: pd.DataFrame | None  # `high` and `low`; older files have closes alone


def path_of(ticker: str) -> Path:
    return home() / "prices" / f"{hashlib.sha256(ticker.upper().encode()).hexdigest()[:24]}.parquet"


def is_unlisted(ticker: str) -> bool:
    return path_of(ticker).with_suffix(".unlisted").exists() and not path_of(ticker).exists()


def mark_unlisted(ticker: str) -> None:
    """Remember that Yahoo has no such symbol, so that the next run need not ask."""
    write_atomically(path_of(ticker).with_suffix(".unlisted"), b"")


def _stored(prices: pd.DataFrame, about: dict[str, Any]) -> Stored:
    ranges = prices[["high", "low"]] if "high" in prices else None
    downloaded = pd.Timestamp(about["downloaded"])
    return Stored(prices["close"].rename(None), downloaded, about.get("currency", ""), ranges)


def load(ticker: str) -> Stored | None:
    """None if it is missing or damaged."""
    try:
        table = pq.ParquetFile(path_of(ticker), page_checksum_verification=True).read()
        about = json.loads(table.schema.metadata[b"tailrisk"])
        days = table["date"].to_numpy().astype("datetime64[s]")
        prices = pd.DataFrame({x: table[x].to_numpy() for x in table.column_names[1:]}, days)
        stored = _stored(prices, about)
    except (OSError, pa.ArrowException, ValueError, LookupError, TypeError):
        return None
    if about.get("format") != FORMAT:
        raise TailriskError(f"The stored prices of {ticker} need a newer Tailrisk.")
    return stored


def save(
    ticker: str,
    prices: pd.DataFrame | pd.Series,
    downloaded: pd.Timestamp | None = None,
    currency: str = "",
) -> Stored:
    """A table of `close`, `high` and `low`, or closes alone."""
    prices = prices.to_frame("close") if isinstance(prices, pd.Series) else prices
    if old := load(ticker):
        lost = old.prices.index.difference(prices.index)
        if len(lost) > _CORRECTED_DAYS or prices.index[-1] < old.prices.index[-1]:
            raise TailriskError(f"Yahoo's new history of {ticker} lacks {len(lost)} stored days.")
    downloaded = downloaded or pd.Timestamp.now("UTC")
    about = {"format": FORMAT, "ticker": ticker, "downloaded": downloaded.isoformat()}
    about["currency"] = currency
    columns = {"date": prices.index.to_numpy().astype("datetime64[D]")}
    columns |= {name: values.to_numpy() for name, values in prices.items()}
    buffer = pa.BufferOutputStream()
    table = pa.table(columns, metadata={"tailrisk": json.dumps(about)})
    pq.write_table(table, buffer, write_page_checksum=True)
    write_atomically(path_of(ticker), bytes(buffer.getvalue()))
    return _stored(prices, about)

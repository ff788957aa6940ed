"""Download one ticker's adjusted closes, and say why when that fails."""

import os
from functools import lru_cache
from typing import Any

import pandas as pd

from tailrisk_core.errors import TailriskError
from tailrisk_core.storage import home


def http_session() -> Any:
    """None lets yfinance make its own. Tests put a fake here."""
    return None


@lru_cache(maxsize=64)
def download(ticker: str) -> pd.Series:
    if os.environ.get("TAILRISK_OFFLINE", "") not in ("", "0"):
        raise TailriskError(f"{ticker} needs Yahoo, but TAILRISK_OFFLINE forbids the network.")
    import yfinance  # slow to import, and most runs never need it

    yfinance.set_tz_cache_location(str(home() / "yfinance"))
    yfinance.config.debug.hide_exceptions = False
    yfinance.data.YfData.cache_get.cache_clear()  # it remembers error pages too
    try:
        history = yfinance.Ticker(ticker, session=http_session()).history(period="max")
    except yfinance.exceptions.YFException:
        raise TailriskError(f"Yahoo does not know the ticker {ticker}.") from None
    except OSError as error:
        if "404" in str(error):
            raise TailriskError(f"Yahoo does not know the ticker {ticker}.") from None
        raise TailriskError(f"Could not reach Yahoo for {ticker}: there is no network.") from None
    return history["Close"].tz_localize(None).dropna()

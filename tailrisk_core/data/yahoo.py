"""Download one ticker's whole history of adjusted closes, and say why when that fails."""

import os
import re
import threading
from time import sleep as pause
from typing import Any

import pandas as pd

from tailrisk_core.errors import TailriskError
from tailrisk_core.storage import home

BACK_OFF_SECONDS = (2, 4, 8)
_SETTLING = pd.Timedelta(minutes=30)  # closing prices arrive late
_ONE_AT_A_TIME = threading.Lock()  # yfinance's session and settings belong to the whole process


def http_session() -> Any:
    """None lets yfinance make its own. Tests put a fake here."""
    return None


def _finished_closes(history: pd.DataFrame, about: dict[str, Any]) -> pd.Series:
    """Yahoo includes the day in progress. Today counts only if its session is known to be over."""
    now = pd.Timestamp.now(history.index.tz)
    end = about.get("currentTradingPeriod", {}).get("regular", {}).get("end")
    over = isinstance(end, pd.Timestamp) and end.date() == now.date() and now > end + _SETTLING
    closes = history["Close"].tz_localize(None).dropna()
    closes.index = closes.index.normalize().as_unit("s")
    closes = closes[~closes.index.duplicated(keep="last")]
    return closes[closes.index < pd.Timestamp(now.date()) + pd.Timedelta(days=int(over))]


def _explain(error: Exception, ticker: str) -> str:
    from yfinance.exceptions import YFTickerMissingError

    status = getattr(getattr(error, "response", None), "status_code", 0)
    if isinstance(error, YFTickerMissingError) or status in (400, 404):
        return f"Yahoo does not know the ticker {ticker}, or has no prices for it."
    if "timeout" in type(error).__name__.lower():
        return f"Yahoo timed out on {ticker}. Try again shortly."
    if isinstance(error, OSError) and not isinstance(error, ValueError) and not status:
        return f"Could not reach Yahoo for {ticker}: there is no network."
    return f"Yahoo's answer for {ticker} could not be read; it may be down. Try again later."


def _fetch(ticker: str) -> pd.Series | None:
    """None if Yahoo limits our rate."""
    import yfinance  # slow to import, and most runs never need it

    yfinance.set_tz_cache_location(str(home() / "yfinance"))
    yfinance.config.debug.hide_exceptions = False
    yfinance.data.YfData.cache_get.cache_clear()  # it remembers error pages too
    try:
        market = yfinance.Ticker(ticker, session=http_session())
        return _finished_closes(market.history(period="max"), market.history_metadata)
    except yfinance.exceptions.YFRateLimitError:
        return None
    except Exception as error:  # a garbled answer fails in yfinance in many ways
        raise TailriskError(_explain(error, ticker)) from error


def download(ticker: str) -> pd.Series:
    if not re.fullmatch(r"[A-Za-z0-9^][A-Za-z0-9=.&_-]{0,29}", ticker):
        raise TailriskError(f"{ticker[:40]} is neither a series of the study nor a Yahoo ticker.")
    if os.environ.get("TAILRISK_OFFLINE", "") not in ("", "0"):
        raise TailriskError(f"{ticker} needs Yahoo, but TAILRISK_OFFLINE forbids the network.")
    with _ONE_AT_A_TIME:
        closes = _fetch(ticker)
        for seconds in BACK_OFF_SECONDS:
            if closes is None:
                pause(seconds)
                closes = _fetch(ticker)
    if closes is None:
        raise TailriskError(f"Yahoo's rate limit stopped {ticker}. Wait a few minutes.")
    if closes.empty:
        raise TailriskError(f"Yahoo has no finished trading day for {ticker}.")
    return closes

"""Download one ticker's whole history of adjusted prices, and say why when that fails."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import sleep as pause
from typing import Any, NamedTuple

import pandas as pd

from tailrisk_engine import TailriskError, home

BACK_OFF_SECONDS = (2, 4, 8)
_SETTLING = pd.Timedelta(minutes=30)  # closing prices arrive late
_ONE_AT_A_TIME = threading.Lock()  # yfinance's session and settings belong to the whole process


class UnknownTicker(TailriskError):
    """Yahoo did answer, and has no such symbol."""


class History(NamedTuple):
    days: pd.DataFrame  # `close`, `high` and `low`, which yfinance adjusts alike
    currency: str


def http_session() -> Any:
    """None lets yfinance make its own. Tests put a fake here."""
    return None


def _finished_days(history: pd.DataFrame, about: dict[str, Any]) -> History:
    """Yahoo includes the day in progress. Today counts only if its session is known to be over."""
    now = pd.Timestamp.now(history.index.tz)
    end = about.get("currentTradingPeriod", {}).get("regular", {}).get("end")
    over = isinstance(end, pd.Timestamp) and end.date() == now.date() and now > end + _SETTLING
    days = history[["Close", "High", "Low"]].rename(columns=str.lower).astype(float)
    days = days.tz_localize(None).dropna(subset="close")
    days.index = days.index.normalize().as_unit("s")
    days = days[~days.index.duplicated(keep="last")]
    days = days[days.index < pd.Timestamp(now.date()) + pd.Timedelta(days=int(over))]
    return History(days, about.get("currency") or "")


def _refusal(status: int, ticker: str) -> str:
    if status == 407:
        return f"The proxy wants a sign-in (HTTP 407) to fetch {ticker}. Give it in HTTPS_PROXY."
    if status >= 500:
        return f"Yahoo had a server error (HTTP {status}) on {ticker}. Try again later."
    return (
        f"Yahoo refused the request for {ticker} (HTTP {status}). It, or a firewall on the way, "
        "may be blocking this machine; a newer yfinance can help."
    )


def _failure(error: BaseException, ticker: str) -> TailriskError:
    """The library's own text is never passed on, since it can hold a proxy's password."""
    from yfinance.exceptions import YFTickerMissingError

    if isinstance(error, AttributeError) and isinstance(error.__context__, OSError):
        error = error.__context__  # without curl_cffi, yfinance's own handler fails
    # requests and curl_cffi name their exceptions alike, but share no class.
    kinds, text = {kind.__name__ for kind in type(error).__mro__}, str(error)
    status = getattr(getattr(error, "response", None), "status_code", 0) or 0
    tunnel = re.search(r"(?i)tunnel (?:connection )?failed\D*(\d{3})", text)
    unreached = f"Could not reach Yahoo for {ticker}:"
    if tunnel and tunnel[1] == "407":
        message = _refusal(407, ticker)
    elif tunnel:
        message = f"{unreached} the proxy answered HTTP {tunnel[1]}."
    elif "ProxyError" in kinds or re.search(r"(?:over|via|to) proxy", text):
        message = f"{unreached} the connection to the proxy failed. Check HTTPS_PROXY."
    elif "SSLError" in kinds:
        message = (
            f"{unreached} its certificate was not trusted, or the secure connection failed. If "
            "your network inspects HTTPS, name its certificate file in REQUESTS_CA_BUNDLE."
        )
    elif isinstance(error, YFTickerMissingError) or status in (400, 404):
        return UnknownTicker(f"Yahoo does not know the ticker {ticker}, or has no prices for it.")
    elif status >= 400:
        message = _refusal(status, ticker)
    elif kinds & {"Timeout", "TimeoutError"}:
        message = f"Yahoo timed out on {ticker}. Try again shortly."
    elif "DNSError" in kinds or "NameResolutionError" in text:
        message = f"{unreached} the DNS lookup failed. There is no network, or it needs a proxy."
    elif "ConnectionError" in kinds:
        message = f"{unreached} there is no network, or a firewall cut the connection."
    else:
        message = f"Yahoo's answer for {ticker} could not be read; it may be down. Try again later."
    return TailriskError(message)


@contextmanager
def _raising_http_errors(client: Any) -> Iterator[None]:
    """yfinance ignores an answer's status, and takes any error for a delisted ticker."""
    get = client.get

    def checked(*arguments: Any, **options: Any) -> Any:
        response = get(*arguments, **options)
        response.raise_for_status()
        return response

    client.get = checked
    try:
        yield
    finally:
        del client.get


def _fetch(ticker: str) -> History | None:
    """None if Yahoo limits our rate."""
    import yfinance  # slow to import, and most runs never need it

    yfinance.set_tz_cache_location(str(home() / "yfinance"))
    yfinance.config.debug.hide_exceptions = False
    yfinance.data.YfData.cache_get.cache_clear()  # it remembers error pages too
    try:
        market = yfinance.Ticker(ticker, session=http_session())
        with _raising_http_errors(yfinance.data.YfData()):
            return _finished_days(market.history(period="max"), market.history_metadata)
    except yfinance.exceptions.YFRateLimitError:
        return None
    except Exception as error:  # a garbled answer fails in yfinance in many ways
        raise _failure(error, ticker) from error


def download(ticker: str) -> History:
    if not re.fullmatch(r"[A-Za-z0-9^][A-Za-z0-9=.&_-]{0,29}", ticker):
        raise TailriskError(f"{ticker[:40]} is neither a series of the study nor a Yahoo ticker.")
    if os.environ.get("TAILRISK_OFFLINE", "") not in ("", "0"):
        raise TailriskError(f"{ticker} needs Yahoo, but TAILRISK_OFFLINE forbids the network.")
    with _ONE_AT_A_TIME:
        history = _fetch(ticker)
        for seconds in BACK_OFF_SECONDS:
            if history is None:
                pause(seconds)
                history = _fetch(ticker)
    if history is None:
        raise TailriskError(f"Yahoo's rate limit stopped {ticker}. Wait a few minutes.")
    if history.days.empty:
        raise TailriskError(f"Yahoo has no finished trading day for {ticker}.")
    return history

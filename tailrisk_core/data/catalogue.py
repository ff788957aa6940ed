"""Markets known by a plain name."""

from typing import NamedTuple


class Market(NamedTuple):
    ticker: str
    title: str
    region: str


CATALOGUE = {
    "KOSPI": Market("^KS11", "KOSPI", "Asia-Pacific"),
    "NIKKEI225": Market("^N225", "Nikkei 225", "Asia-Pacific"),
    "SSE": Market("000001.SS", "Shanghai Composite", "Asia-Pacific"),
    "SP500": Market("^GSPC", "S&P 500", "Americas"),
    "NASDAQ": Market("^IXIC", "Nasdaq Composite", "Americas"),
    "WTI": Market("CL=F", "WTI crude oil future", "Commodities"),
}

"""Markets known by a plain name."""

from typing import NamedTuple


class Market(NamedTuple):
    ticker: str
    title: str
    region: str


_BY_REGION = {
    "Asia-Pacific": {
        "KOSPI": ("^KS11", "KOSPI"),
        "KOSPI200": ("^KS200", "KOSPI 200"),
        "KOSDAQ": ("^KQ11", "KOSDAQ"),
        "SAMSUNG": ("005930.KS", "Samsung Electronics"),
        "NIKKEI225": ("^N225", "Nikkei 225"),
        "SSE": ("000001.SS", "Shanghai Composite"),
        "SZSE_COMPONENT": ("399001.SZ", "Shenzhen Component"),
        "HSI": ("^HSI", "Hang Seng"),
        "TAIEX": ("^TWII", "Taiwan Weighted"),
        "STI": ("^STI", "Straits Times"),
        "NIFTY50": ("^NSEI", "Nifty 50"),
        "SENSEX": ("^BSESN", "BSE Sensex"),
        "ASX200": ("^AXJO", "S&P/ASX 200"),
        "JCI": ("^JKSE", "Jakarta Composite"),
    },
    "Americas": {
        "SP500": ("^GSPC", "S&P 500"),
        "NASDAQ": ("^IXIC", "Nasdaq Composite"),
        "DJIA": ("^DJI", "Dow Jones Industrial Average"),
        "RUSSELL2000": ("^RUT", "Russell 2000"),
        "TSX": ("^GSPTSE", "S&P/TSX Composite"),
        "IBOVESPA": ("^BVSP", "Ibovespa"),
        "IPC": ("^MXX", "IPC Mexico"),
    },
    "Europe and Middle East": {
        "FTSE100": ("^FTSE", "FTSE 100"),
        "DAX": ("^GDAXI", "DAX"),
        "CAC40": ("^FCHI", "CAC 40"),
        "EUROSTOXX50": ("^STOXX50E", "Euro Stoxx 50"),
        "IBEX35": ("^IBEX", "IBEX 35"),
        "FTSEMIB": ("FTSEMIB.MI", "FTSE MIB"),
        "SMI": ("^SSMI", "Swiss Market Index"),
        "AEX": ("^AEX", "AEX"),
        "BIST100": ("XU100.IS", "BIST 100"),
    },
    "Commodities": {
        "GOLD": ("GC=F", "Gold future"),
        "SILVER": ("SI=F", "Silver future"),
        "COPPER": ("HG=F", "Copper future"),
        "WTI": ("CL=F", "WTI crude oil future"),
        "BRENT": ("BZ=F", "Brent crude oil future"),
        "NATURAL_GAS": ("NG=F", "Natural gas future"),
    },
    "Currencies": {
        "EURUSD": ("EURUSD=X", "Dollars per euro"),
        "GBPUSD": ("GBPUSD=X", "Dollars per pound"),
        "USDJPY": ("JPY=X", "Yen per dollar"),
        "USDKRW": ("KRW=X", "Won per dollar"),
        "USDCNY": ("CNY=X", "Yuan per dollar"),
        "BITCOIN": ("BTC-USD", "Bitcoin in dollars"),
    },
}

CATALOGUE = {
    name: Market(ticker, title, region)
    for region, markets in _BY_REGION.items()
    for name, (ticker, title) in markets.items()
}

# Any name of up to four letters can be the symbol of a US share or fund, as JCI, WTI and GOLD are.
AMBIGUOUS = frozenset(name for name in CATALOGUE if name.isalpha() and len(name) <= 4)

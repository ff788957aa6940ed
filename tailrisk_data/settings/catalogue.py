"""Markets known by a plain name."""

from typing import NamedTuple


class Market(NamedTuple):
    ticker: str
    title: str
    currency: str
    region: str


_BY_REGION = {
    "Asia-Pacific": {
        "KOSPI": ("^KS11", "KOSPI", "KRW"),
        "KOSPI200": ("^KS200", "KOSPI 200", "KRW"),
        "KOSDAQ": ("^KQ11", "KOSDAQ", "KRW"),
        "SAMSUNG": ("005930.KS", "Samsung Electronics", "KRW"),
        "NIKKEI225": ("^N225", "Nikkei 225", "JPY"),
        "SSE": ("000001.SS", "Shanghai Composite", "CNY"),
        "SZSE_COMPONENT": ("399001.SZ", "Shenzhen Component", "CNY"),
        "HSI": ("^HSI", "Hang Seng", "HKD"),
        "TAIEX": ("^TWII", "Taiwan Weighted", "TWD"),
        "STI": ("^STI", "Straits Times", "SGD"),
        "NIFTY50": ("^NSEI", "Nifty 50", "INR"),
        "SENSEX": ("^BSESN", "BSE Sensex", "INR"),
        "ASX200": ("^AXJO", "S&P/ASX 200", "AUD"),
        "JCI": ("^JKSE", "Jakarta Composite", "IDR"),
    },
    "Americas": {
        "SP500": ("^GSPC", "S&P 500", "USD"),
        "NASDAQ": ("^IXIC", "Nasdaq Composite", "USD"),
        "DJIA": ("^DJI", "Dow Jones Industrial Average", "USD"),
        "RUSSELL2000": ("^RUT", "Russell 2000", "USD"),
        "TSX": ("^GSPTSE", "S&P/TSX Composite", "CAD"),
        "IBOVESPA": ("^BVSP", "Ibovespa", "BRL"),
        "IPC": ("^MXX", "IPC Mexico", "MXN"),
    },
    "Europe and Middle East": {
        "FTSE100": ("^FTSE", "FTSE 100", "GBP"),
        "DAX": ("^GDAXI", "DAX", "EUR"),
        "CAC40": ("^FCHI", "CAC 40", "EUR"),
        "EUROSTOXX50": ("^STOXX50E", "Euro Stoxx 50", "EUR"),
        "IBEX35": ("^IBEX", "IBEX 35", "EUR"),
        "FTSEMIB": ("FTSEMIB.MI", "FTSE MIB", "EUR"),
        "SMI": ("^SSMI", "Swiss Market Index", "CHF"),
        "AEX": ("^AEX", "AEX", "EUR"),
        "BIST100": ("XU100.IS", "BIST 100", "TRY"),
    },
    "Commodities": {
        "GOLD": ("GC=F", "Gold future", "USD"),
        "SILVER": ("SI=F", "Silver future", "USD"),
        "COPPER": ("HG=F", "Copper future", "USD"),
        "WTI": ("CL=F", "WTI crude oil future", "USD"),
        "BRENT": ("BZ=F", "Brent crude oil future", "USD"),
        "NATURAL_GAS": ("NG=F", "Natural gas future", "USD"),
    },
    "Currencies": {
        "EURUSD": ("EURUSD=X", "Dollars per euro", "USD"),
        "GBPUSD": ("GBPUSD=X", "Dollars per pound", "USD"),
        "USDJPY": ("JPY=X", "Yen per dollar", "JPY"),
        "USDKRW": ("KRW=X", "Won per dollar", "KRW"),
        "USDCNY": ("CNY=X", "Yuan per dollar", "CNY"),
        "BITCOIN": ("BTC-USD", "Bitcoin in dollars", "USD"),
    },
}

CATALOGUE = {
    name: Market(*about, region)
    for region, markets in _BY_REGION.items()
    for name, about in markets.items()
}

# Any name of up to four letters can be the symbol of a US share or fund, as JCI, WTI and GOLD are.
AMBIGUOUS = frozenset(name for name in CATALOGUE if name.isalpha() and len(name) <= 4)

SAMPLE_SERIES = ("SP500", "NASDAQ", "WTI")
PRESET_MARKETS: dict[str, tuple[str, ...]] = {
    "sample": (),
    "east-asia": ("KOSPI", "SP500", "SSE", "NIKKEI225"),
    "gold": (
        *("GOLD", "SP500", "NASDAQ", "DJIA", "FTSE100", "CAC40", "DAX"),
        *("NIKKEI225", "HSI", "SSE", "SZSE_COMPONENT"),
    ),
    "six-markets": ("KOSPI", "SP500", "HSI", "FTSE100", "SSE", "NIKKEI225"),
    "korea": ("KOSPI", "SAMSUNG", "USDKRW"),
    "custom": (),
}
FEAR = "VIX"
USUAL_SIGNALS = (FEAR, "SP500")

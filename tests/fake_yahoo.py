"""An HTTP session that answers the real yfinance as Yahoo would, and opens no connection.

`python -m tests.fake_yahoo` is the `tailrisk` command with this session in place.
"""

import json
import os
from urllib.parse import unquote

import pandas as pd
import requests

from tailrisk_data.sources import yahoo
from tests.markets import simulated_prices

_UNKNOWN = {"code": "Not Found", "description": "No data found, symbol may be delisted"}


def _response(url, status, text):
    response = requests.Response()
    response.url, response.status_code, response._content = url, status, text.encode()
    return response


class FakeYahoo(requests.Session):
    """`listed` maps a ticker to (closes, time zone).

    Traded prices are twice the adjusted. `spreads` gives highs and lows as multiples of the close.
    `trouble` spoils the next chart requests. `outage` is raised by every request, for cookies too.
    """

    def __init__(self):
        super().__init__()
        prices = simulated_prices(400, 2, seed=11)
        self.listed = {
            "^KS11": (prices["A"], "Asia/Seoul"),
            "^GSPC": (prices["B"], "America/New_York"),
        }
        namesakes = simulated_prices(400, 4, seed=12)
        for ticker, column in zip(("JCI", "^JKSE", "WTI", "CL=F"), namesakes, strict=True):
            self.listed[ticker] = (namesakes[column], "America/New_York")
        self.listed["^VIX"] = (simulated_prices(400, 1, seed=13)["A"] / 5, "America/Chicago")
        self.spreads = (1.01, 0.98)
        self.currencies = {}
        self.trouble = iter(())
        self.outage = None
        self.session_ends = pd.Timestamp("2020-01-01", tz="UTC")
        self.chart_requests = 0
        self.pauses = []

    def request(self, method, url, **_):
        if self.outage:
            raise self.outage
        if "/v8/finance/chart/" not in url:
            return _response(url, 200, "crumb" if "getcrumb" in url else "{}")
        self.chart_requests += 1
        trouble = next(self.trouble, None)
        if isinstance(trouble, Exception):
            raise trouble
        if trouble:
            return _response(url, *trouble)
        ticker = unquote(url.rsplit("/", 1)[1])
        if ticker not in self.listed:
            return _response(url, 404, json.dumps({"chart": {"result": None, "error": _UNKNOWN}}))
        chart = {
            "result": [self._chart(*self.listed[ticker], self.currencies.get(ticker, "USD"))],
            "error": None,
        }
        return _response(url, 200, json.dumps({"chart": chart}))

    def _chart(self, closes, zone, currency):
        opens = (closes.index + pd.Timedelta(hours=8)).tz_localize(zone)
        adjusted = [None if pd.isna(value) else value for value in closes]
        traded = [value and 2 * value for value in adjusted]
        high, low = ([value and spread * value for value in traded] for spread in self.spreads)
        end = int(self.session_ends.timestamp())
        hours = {"timezone": "X", "start": end - 6 * 3600, "end": end, "gmtoffset": 0}
        return {
            "meta": {
                "currency": currency,
                "instrumentType": "INDEX",
                "exchangeTimezoneName": zone,
                "priceHint": 2,
                "validRanges": ["1d", "max"],
                "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), hours),
            },
            "timestamp": [int(day.timestamp()) for day in opens],
            "indicators": {
                "quote": [
                    dict.fromkeys(("open", "close"), traded)
                    | {"high": high, "low": low, "volume": [1] * len(traded)}
                ],
                "adjclose": [{"adjclose": adjusted}],
            },
        }


if __name__ == "__main__":
    from tailrisk_ui.cli import main

    session = FakeYahoo()
    yahoo.http_session = lambda: session
    os.environ["TAILRISK_OFFLINE"] = "0"
    main()

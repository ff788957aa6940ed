from itertools import repeat

import pandas as pd
import pytest
import requests
import yfinance
from curl_cffi.const import CurlECode
from curl_cffi.requests.exceptions import code2error

from tailrisk_core import Study, TailriskError, load_prices
from tailrisk_data.sources import price_store

KOSPI = Study(assets="KOSPI")
FAILURES = {
    "rate limit": (429, "Too Many Requests"),
    "timed out": requests.ReadTimeout(),
    "no network": requests.ConnectionError(),
    "could not be read": (200, "<html>Sorry</html>"),
    "does not know the ticker": (404, '{"chart": {"error": {"description": "No data"}}}'),
}


def test_adjusted_closes_keep_their_local_dates(fake_yahoo):
    prices = load_prices(Study(assets="KOSPI,SP500"))
    for name, ticker in (("KOSPI", "^KS11"), ("SP500", "^GSPC")):
        assert prices[name].to_dict() == pytest.approx(fake_yahoo.listed[ticker][0].to_dict())


@pytest.mark.parametrize("cause", FAILURES)
def test_each_failure_has_its_message_and_loses_nothing(fake_yahoo, cause):
    before = load_prices(KOSPI)
    fake_yahoo.trouble = repeat(FAILURES[cause])
    with pytest.raises(TailriskError, match=cause) as failure:
        load_prices(Study(assets="KOSPI,SP500"))
    assert "^GSPC" in str(failure.value)
    after = load_prices(KOSPI, refresh=True)
    assert after.equals(before)
    assert cause in after.attrs["warnings"][0]


def curl(code, text):
    return code2error(CurlECode[code], text)(text, CurlECode[code])


OUTAGES = [
    ("certificate", curl("PEER_FAILED_VERIFICATION", "SSL certificate problem")),
    ("certificate", requests.exceptions.SSLError("CERTIFICATE_VERIFY_FAILED")),
    ("proxy wants a sign-in", curl("RECV_ERROR", "CONNECT tunnel failed, response 407")),
    ("proxy wants a sign-in", curl("COULDNT_CONNECT", "CONNECT tunnel failed, response 407")),
    ("proxy wants a sign-in", requests.exceptions.ProxyError("Tunnel connection failed: 407 No")),
    ("proxy answered HTTP 403", curl("RECV_ERROR", "CONNECT tunnel failed, response 403")),
    ("connection to the proxy", curl("COULDNT_RESOLVE_PROXY", "Could not resolve proxy: x")),
    ("connection to the proxy", curl("COULDNT_CONNECT", "Failed to connect to y over proxy x")),
    ("connection to the proxy", requests.exceptions.ProxyError("me:hunter2@x is unreachable")),
    ("DNS", curl("COULDNT_RESOLVE_HOST", "Could not resolve host")),
    ("DNS", requests.ConnectionError("Max retries exceeded (Caused by NameResolutionError())")),
    ("no network", curl("COULDNT_CONNECT", "Failed to connect")),
    ("timed out", curl("OPERATION_TIMEDOUT", "Operation timed out")),
]


@pytest.mark.parametrize(("cause", "error"), OUTAGES)
def test_a_failed_connection_is_named_by_its_cause(fake_yahoo, monkeypatch, cause, error):
    if isinstance(error, requests.RequestException):  # as under YF_DISABLE_CURL_CFFI
        monkeypatch.setattr(yfinance.data, "requests", requests)
    for remembered in ("_cookie", "_crumb"):  # start as a new process does
        monkeypatch.setattr(yfinance.data.YfData(session=fake_yahoo), remembered, None)
    fake_yahoo.outage = error
    with pytest.raises(TailriskError, match=cause) as failure:
        load_prices(KOSPI)
    assert "hunter2" not in str(failure.value)


@pytest.mark.parametrize("body", ['{"chart": {"error": {"description": "No"}}}', "<html>No</html>"])
@pytest.mark.parametrize(
    ("status", "cause"),
    [
        (500, "server error"),
        (503, "server error"),
        (401, "refused"),
        (403, "refused"),
        (407, "proxy"),
    ],
)
def test_an_http_error_is_not_an_unknown_ticker(fake_yahoo, status, cause, body):
    load_prices(KOSPI)  # with its time zone known, yfinance takes another path
    fake_yahoo.trouble = repeat((status, body))
    with pytest.raises(TailriskError, match=f"{cause}.*HTTP {status}"):
        load_prices(Study(tickers="^GSPC"))
    (warning,) = load_prices(KOSPI, refresh=True).attrs["warnings"]
    assert f"HTTP {status}" in warning


def test_a_rate_limit_is_waited_out(fake_yahoo):
    fake_yahoo.trouble = iter([FAILURES["rate limit"]] * 4)
    assert len(load_prices(KOSPI)) == 400
    assert fake_yahoo.pauses == [2, 4]


def test_a_study_opens_offline_and_says_how_old_it_is(fake_yahoo, monkeypatch):
    prices = load_prices(KOSPI)
    price_store.save("^KS11", prices["KOSPI"], pd.Timestamp.now("UTC") - pd.Timedelta(days=9))
    monkeypatch.setenv("TAILRISK_OFFLINE", "1")
    asked, again = fake_yahoo.chart_requests, load_prices(KOSPI, refresh=True)
    assert again.equals(prices)
    assert "downloaded 9 days ago" in again.attrs["warnings"][-1]
    assert fake_yahoo.chart_requests == asked


def test_a_refresh_replaces_the_whole_history_or_nothing(fake_yahoo, cli, tmp_path):
    closes, zone = fake_yahoo.listed["^KS11"]
    fake_yahoo.listed["^KS11"] = (closes[:-5], zone)
    assert cli("backtest", "--assets", "KOSPI", "--workers", 1, "--out", tmp_path).status == 0
    assert cli("fit", tmp_path / "study.toml", "--json").json()["warnings"] == []
    fake_yahoo.listed["^KS11"] = (closes / 2, zone)
    assert load_prices(KOSPI, refresh=True)["KOSPI"].tolist() == pytest.approx(list(closes / 2))
    assert "not the prices that the study was saved with" in cli("fit", tmp_path / "study.toml").err
    fake_yahoo.listed["^KS11"] = (closes[100:], zone)
    kept = load_prices(KOSPI, refresh=True)
    assert len(kept) == 400
    assert "lacks 100 stored days" in kept.attrs["warnings"][0]


@pytest.mark.parametrize(("hours_to_close", "days_kept"), [(2, 2), (-2, 3)])
def test_only_finished_days_are_kept(fake_yahoo, hours_to_close, days_kept):
    now = pd.Timestamp.now("UTC")
    zone = f"Etc/GMT{(now.hour - 14 + 12) % 24 - 12:+d}"  # where it is early afternoon
    days = pd.date_range(end=now.tz_convert(zone).date(), periods=3)
    fake_yahoo.listed["^KS11"] = (pd.Series([1.0, 2.0, 3.0], days), zone)
    fake_yahoo.session_ends = now + pd.Timedelta(hours=hours_to_close)
    assert len(load_prices(KOSPI)) == days_kept


def test_a_name_that_is_no_ticker_reaches_neither_yahoo_nor_a_path(fake_yahoo):
    with pytest.raises(TailriskError, match="nor a Yahoo ticker"):
        load_prices(Study(assets="../x"))
    assert fake_yahoo.chart_requests == 0

"""Names that are both a market of the catalogue and a symbol at Yahoo."""

import io
from itertools import repeat

import pandas as pd
import pytest

from tailrisk_core import Study, TailriskError, load_prices, open_bundle, save_bundle
from tailrisk_core.study.formats import from_visitor, parse_toml, to_query, to_toml
from tailrisk_engine.errors import MendableError
from tests.markets import ROOT


@pytest.fixture
def loads(fake_yahoo):
    def check(study, name, symbol):
        """Gives the warnings."""
        prices = load_prices(study)
        assert prices[name].dropna().tolist() == pytest.approx(list(fake_yahoo.listed[symbol][0]))
        return " ".join(prices.attrs["warnings"])

    return check


@pytest.mark.parametrize(
    ("name", "market"),
    [("JCI", "^JKSE"), ("WTI", "CL=F"), ("GOLD", "GC=F"), ("DAX", "^GDAXI"), ("TSX", "^GSPTSE")],
)
def test_a_ticker_is_the_symbol_and_an_asset_the_market(fake_yahoo, loads, name, market):
    fake_yahoo.listed |= {name: fake_yahoo.listed["JCI"], market: fake_yahoo.listed["^JKSE"]}
    assert f"tickers=('{name}:{market}',)" in loads(Study(tickers=name), name, name)
    said = loads(Study(preset="custom", assets=name), name, market)
    assert market in said
    assert f"tickers=('{name}:{name}',)" in said


def test_a_flag_wins_over_the_sample_and_over_an_old_file(fake_yahoo, cli, tmp_path):
    (tmp_path / "old.toml").write_text('format = 1\npreset = "sample"\ntickers = ["WTI"]')
    assert cli("data", tmp_path / "old.toml").out == cli("data").out
    run = cli("data", tmp_path / "old.toml", "--tickers", "WTI")
    printed = pd.read_csv(io.StringIO(run.out))["WTI"].dropna()
    assert printed.tolist() == pytest.approx(list(fake_yahoo.listed["WTI"][0]))
    assert "--tickers WTI:CL=F" in run.err


def test_a_presets_markets_and_a_name_that_is_no_symbol_need_no_warning(fake_yahoo, loads):
    fake_yahoo.listed["^HSI"] = fake_yahoo.listed["^JKSE"]
    assert loads(Study(preset="six-markets", assets="HSI", start="", end=""), "HSI", "^HSI") == ""
    assert loads(Study(tickers="KOSPI"), "KOSPI", "^KS11") == ""


def test_a_symbol_that_yahoo_lacks_is_the_market_offline_too(fake_yahoo, loads, monkeypatch):
    study, fake_yahoo.listed["^HSI"] = Study(tickers="HSI"), fake_yahoo.listed["^JKSE"]
    assert "knew no symbol HSI" in loads(study, "HSI", "^HSI")
    with monkeypatch.context() as offline:
        offline.setenv("TAILRISK_OFFLINE", "1")
        assert "knew no symbol HSI" in loads(study, "HSI", "^HSI")
        assert len(load_prices(study, refresh=True)) == 400
    fake_yahoo.listed["HSI"] = fake_yahoo.listed["JCI"]
    load_prices(study, refresh=True)
    loads(study, "HSI", "HSI")


def test_a_failure_never_puts_the_market_in_the_symbols_place(fake_yahoo, loads):
    loads(Study(assets="JCI"), "JCI", "^JKSE")
    fake_yahoo.trouble = repeat((500, '{"chart": {"error": {"description": "No"}}}'))
    with pytest.raises(MendableError, match=r"HTTP 500.*taken as a symbol") as refusal:
        load_prices(Study(tickers="JCI"))
    (remedy,) = refusal.value.remedies.values()
    loads(Study(**remedy), "JCI", "^JKSE")


def test_a_file_wins_over_a_ticker_and_says_so(price_file, loads):
    study = Study(data=price_file, rename="A=JCI", tickers="JCI,JOHNSON:JCI")
    assert "JCI is read from prices.csv" in loads(study, "JOHNSON", "JCI")


def test_a_released_file_or_link_still_means_the_market(loads):
    released = (ROOT / "tests" / "stored" / "study-jakarta-1.toml").read_bytes()
    for study in (
        Study(**parse_toml(released, "study.toml")),
        from_visitor({"preset": "custom", "tickers": "KOSPI,JCI"}, Study()),
    ):
        saved_again = Study(**parse_toml(to_toml(study).encode(), "study.toml"))
        for opened in (study, saved_again, from_visitor(to_query(study), Study())):
            assert "JCI:JCI" in loads(opened, "JCI", "^JKSE")
            assert list(load_prices(opened)) == ["KOSPI", "JCI"]


def test_the_share_is_saved_as_the_share(loads, tmp_path):
    study = Study(tickers="JCI,KOSPI")
    settings = parse_toml(to_toml(study).encode(), "study.toml")
    assert Study(**settings) == study
    del settings["data"]  # as the dashboard opens a file
    assert from_visitor(settings, Study()) == study
    assert from_visitor(to_query(study), Study()) == study
    save_bundle(study, tmp_path / "share.tailrisk")
    loads(open_bundle(tmp_path / "share.tailrisk"), "JCI", "JCI")


@pytest.mark.parametrize("tickers", ["JCI,JCI:^JKSE", ":JCI", "JCI:", 5, [["JCI"]]])
def test_bad_tickers_are_refused(tickers):
    with pytest.raises(TailriskError, match="Bad tickers"):
        from_visitor({"tickers": tickers}, Study())

import numpy as np
import pandas as pd
import pytest
from arch.data import vix

from tailrisk_core import Study, backtest, fit, load_prices, open_bundle, save_bundle
from tailrisk_core.backtesting.finished import finished_runs
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.needs import study_prices
from tailrisk_core.returns.saving import as_used
from tailrisk_data.sources import price_store
from tailrisk_data.sources.finding import local_sources
from tests.data.test_ranges import bars

QUICK = {"method": "recommended", "window": 270, "draws": 1000, "compare": "ewma"}


def signals_of(study, **options):
    return study_prices(study, **options).signals


@pytest.fixture
def folder(tmp_path):
    """The markets have holidays on which the signals trade."""
    (path := tmp_path / "prices").mkdir()
    for seed, name in enumerate(("Acme", "Low", "SP500", "VIX")):
        table = bars(seed)
        table.drop(table.index[[50, 60 + seed]] if seed < 2 else []).to_csv(path / f"{name}.csv")
    return path


@pytest.mark.parametrize("name", ["VIX", "^VIX", "vix", "VIX_History"])
def test_a_vix_file_is_a_signal_and_no_asset(folder, name):
    (folder / "VIX.csv").rename(folder / f"{name}.csv")
    study = Study(data=folder, method="recommended")
    assert study_returns(study).names == ("Acme", "Low", "SP500")
    assert signals_of(study)["VIX"].tolist() == bars(3)["Adj Close"].tolist()
    assert name in study_returns(Study(data=folder)).names


def test_the_sample_s_vix_is_a_signal_alone():
    study = Study(method="recommended")
    assert signals_of(study)["VIX"].tolist() == vix.load()["vix"].dropna()[:"2018"].tolist()
    assert list(local_sources(study)) == list(load_prices(study)) == ["SP500", "NASDAQ", "WTI"]


def test_files_take_a_stored_signal_and_download_none(fake_yahoo, price_file, prices):
    study = Study(data=price_file, method="recommended")
    price_store.save("^VIX", prices["C"][:300])
    assert list(signals_of(study, refresh=True)) == ["VIX"]
    assert fake_yahoo.chart_requests == 0
    returns = study_returns(study)
    assert any(f"VIX ends on {prices.index[299]:%Y-%m-%d}" in x for x in returns.warnings)
    assert any("SP500 is not to be had" in x for x in returns.warnings)
    assert as_used(study, returns).signals == ("VIX",)


def test_a_failed_download_waits_for_a_refresh(fake_yahoo):
    study, listing = Study(assets="KOSPI", method="recommended"), fake_yahoo.listed.pop("^VIX")
    assert list(signals_of(study)) == ["SP500"]
    asked, fake_yahoo.listed["^VIX"] = fake_yahoo.chart_requests, listing
    assert any("VIX is not to be had" in x for x in study_returns(study).warnings)
    assert fake_yahoo.chart_requests == asked
    assert signals_of(study, refresh=True)["VIX"].tolist() == pytest.approx(list(listing[0]))
    assert list(signals_of(study)) == ["VIX", "SP500"]


def test_workers_and_a_bundle_elsewhere_give_the_same_numbers(folder, tmp_path, monkeypatch):
    study = Study(data=folder, assets="Acme,Low", signals="VIX,DAX,SP500", **QUICK)
    before, forecast = backtest(study, workers=1), fit(study).forecast
    save_bundle(study, tmp_path / "x.tailrisk")
    monkeypatch.setenv("TAILRISK_HOME", str(tmp_path / "workers"))
    assert backtest(study, workers=2).forecasts.equals(before.forecasts)
    monkeypatch.setenv("TAILRISK_HOME", str(tmp_path / "elsewhere"))
    folder.rename(tmp_path / "gone")
    opened = open_bundle(tmp_path / "x.tailrisk")
    assert (opened.assets, opened.signals) == (("Acme", "Low"), ("VIX", "SP500"))
    assert finished_runs(opened).backtest.forecasts.equals(before.forecasts)
    assert fit(opened).forecast.equals(forecast)


@pytest.mark.parametrize("assets", ["Acme", "Acme,Low,SP500"])
def test_a_classic_bundle_keeps_highs_and_lows(folder, tmp_path, assets):
    study = Study(data=folder, assets=assets)
    save_bundle(study, tmp_path / "x.tailrisk")
    opened = open_bundle(tmp_path / "x.tailrisk")
    assert study_returns(opened) == study_returns(study)
    found, wanted = (study_returns(x.replace(method="recommended")) for x in (opened, study))
    assert np.isfinite(found.evidence.ranges).mean() > 0.98
    np.testing.assert_array_equal(found.evidence.ranges, wanted.evidence.ranges)


def test_a_bundle_holds_signals_beside_currencies(folder, tmp_path):
    pd.DataFrame({"EURUSD": bars(5)["Adj Close"]}).to_csv(folder / "rates.csv")
    study = Study(
        data=folder, assets="Acme,SP500", currency="USD", currencies="Acme=EUR,SP500=USD", **QUICK
    )
    save_bundle(study, tmp_path / "x.tailrisk")
    assert study_returns(open_bundle(tmp_path / "x.tailrisk")) == study_returns(study)

"""Filled weekends, yields, impossible prices and clashing names."""

import numpy as np
import pandas as pd
import pytest

from tailrisk_core import Study, TailriskError, backtest, fit, load_prices, open_bundle, save_bundle
from tailrisk_core.backtesting.finished import finished_runs
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.needs import study_prices
from tailrisk_core.study.formats import from_visitor, to_query
from tailrisk_data.checks.weekends import filled_rows
from tailrisk_data.uploads import store_upload
from tailrisk_engine.errors import MendableError, NoPortfolioError
from tailrisk_ui.report.contents import sections

QUICK = {"families": "gaussian", "draws": 1000}
DAYS = pd.date_range("2021-01-04", periods=420, name="date")


def walk(seed, days=DAYS, start=100.0, step=1.0):
    return pd.Series(start + np.random.default_rng(seed).normal(0, step, len(days)).cumsum(), days)


def filled(series, rest=(5, 6)):
    return series.mask(series.index.day_of_week.isin(rest)).ffill()


def written(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path)
    return path


def said(study):
    return " ".join(load_prices(study).attrs["warnings"])


def advised(refusal):
    (settings,) = refusal.value.remedies.values()
    return settings


def test_each_series_loses_only_its_own_filled_days(tmp_path):
    table = pd.DataFrame(
        {"Stock": filled(walk(1)), "Coin": walk(2), "Gulf": filled(walk(3), (4, 5))}
    )
    study = Study(data=written(table, tmp_path / "mixed.csv"))
    days = {name: set(x.dropna().index.day_of_week) for name, x in load_prices(study).items()}
    assert days == {"Stock": {0, 1, 2, 3, 4}, "Coin": set(range(7)), "Gulf": {6, 0, 1, 2, 3}}
    assert "120 weekend rows of Stock, Gulf" in said(study)
    assert load_prices(study.replace(keep_weekends=True)).notna().all().all()
    assert study_returns(Study(preset="custom"), table) == study_returns(study)


def test_a_weekend_that_moved_is_followed():
    series = pd.concat([filled(walk(1), (4, 5))[:210], filled(walk(1))[210:]])
    assert (filled_rows({"A": series})["A"] == (series.diff() == 0)).all()


def test_a_thin_or_suspended_market_keeps_its_weekends():
    thin = walk(1).where(np.random.default_rng(5).random(420) < 0.4).ffill().dropna()
    suspended = walk(2).mask((DAYS > "2021-03") & (DAYS < "2021-09")).ffill()
    stray = filled(walk(3))[(DAYS.day_of_week < 5) | (DAYS[-1] == DAYS)]
    assert not filled_rows({"thin": thin, "suspended": suspended, "stray": stray})


def test_zero_returns_at_weekends_are_dropped(tmp_path):
    moves = filled(walk(1)).pct_change().dropna().rename("A")
    study = Study(data=written(moves, tmp_path / "r.csv"), values="simple-returns")
    assert (study_returns(study).values != 0).all()


def test_a_bundle_keeps_the_weekends_that_it_was_stored_with(tmp_path):
    path = written(filled(walk(1)).rename("A"), tmp_path / "a.csv")
    study = Study(data=path, keep_weekends=True)
    save_bundle(study, tmp_path / "b.tailrisk")
    opened = open_bundle(tmp_path / "b.tailrisk").replace(keep_weekends=False)
    assert study_returns(opened) == study_returns(study)


@pytest.fixture
def mixed(prices, tmp_path):
    rate = (np.log(prices["B"] / prices["B"].median()) * 4).round(3)
    table = pd.DataFrame({"A": prices["A"], "10 Yr": rate, "C": prices["C"]})
    path = written(table, tmp_path / "mixed.csv")
    return table, Study(data=path, values="10 Yr=changes", **QUICK)


def test_changes_are_in_their_own_unit_and_never_held(mixed):
    table, study = mixed
    result = fit(study.replace(pnl="exact"))
    assert table["10 Yr"].min() < 0
    np.testing.assert_allclose(result.returns.values[:, 1], table["10 Yr"].diff()[1:], atol=1e-12)
    assert result.book.exposures(3).tolist() == [0.5, 0, 0.5]
    assert list(result.best_weights["asset"]) == list(result.contributions["asset"]) == ["A", "C"]
    without = fit(study.replace(assets="A,C", pnl="exact"))
    pd.testing.assert_frame_equal(result.worst_days, without.worst_days)
    assert "10 Yr" in set(result.covar["source"])
    assert fit(study.replace(weights="0.7,0,0.3")).book.exposures(3).tolist() == [0.7, 0, 0.3]
    for held in ({"weights": "0.5,0.2,0.3"}, {"holdings": "asset,value\nA,5\n10 Yr,5\n"}):
        with pytest.raises(TailriskError, match="10 Yr is taken as changes, and cannot be held"):
            fit(study.replace(**held))


def test_changes_travel_with_their_backtest(mixed, tmp_path):
    study = mixed[1].replace(
        window=395, compare="historical", currency="USD", currencies="A=USD,C=USD"
    )
    backtest(study, workers=1)
    save_bundle(study, tmp_path / "b.tailrisk")
    opened = open_bundle(tmp_path / "b.tailrisk")
    assert study_returns(opened) == study_returns(study)
    assert finished_runs(opened).backtest
    assert from_visitor(to_query(study), study) == study


def test_a_signal_may_be_changes(mixed):
    table, study = mixed
    returns = study_returns(study.replace(assets="A,C", signals="10 Yr", mean="ridge"))
    np.testing.assert_allclose(
        returns.evidence.signals[1:, 0], table["10 Yr"].diff()[2:], atol=1e-12
    )


def test_yields_alone_have_no_portfolio(mixed, cli):
    study = mixed[1].replace(values="changes", assets="A,10 Yr")
    result = fit(study)
    assert len(result.covar)
    assert len(result.tail_dependence)
    with pytest.raises(NoPortfolioError):
        _ = result.forecast
    printed = cli("fit", "--data", study.data[0], "--values", "changes", "--families", "gaussian")
    assert printed.status == 0
    assert "no portfolio" in printed.err
    assert "CoVaR (own unit)" in printed.out
    assert "(%)" not in printed.out
    report = {x.title: x for x in sections(result, finished_runs(study))}
    assert report["Spillover"].tables
    assert "no portfolio" in report["Risk"].findings[0]


@pytest.mark.parametrize(
    ("name", "series", "warned"),
    [
        ("DGS10", walk(1, start=3, step=0.04).round(2), True),
        ("X", (walk(1, start=0, step=0.04) + np.linspace(2, 12, 420)).round(2), True),
        ("HY OAS", walk(1, start=400, step=4).round(), True),
        ("Penny", (3 * np.exp(walk(2, start=0, step=0.02))).round(2), False),
        ("EURUSD", walk(1, start=1.1, step=0.005).round(4), False),
        ("VIX", walk(1, start=20, step=0.3).round(2), False),
        ("High Yield ETF", walk(1, start=18, step=0.05).round(2), False),
    ],
)
def test_what_looks_like_yields_is_warned_of(name, series, warned, tmp_path):
    study = Study(data=written(series.rename(name), tmp_path / "a.csv"))
    assert ("like a yield" in said(study)) == warned
    assert not said(study.replace(values="prices"))
    if warned:
        remedy = study_prices(study).notices[-1].remedy
        assert study_returns(study.replace(**remedy.settings)).changes


def test_the_advice_for_impossible_prices_works_and_is_recorded(prices, tmp_path):
    prices = prices.rename(columns={"A": "Crude oil"})
    prices.iloc[[50, 51, 90], 0], prices.iloc[70, 1] = -3.0, 0.0
    study = Study(data=written(prices, tmp_path / "p.csv"))
    with pytest.raises(MendableError) as refusal:
        study_returns(study)
    mended = study.replace(**advised(refusal))
    assert "--" not in str(refusal.value)
    returns = study_returns(mended)
    assert (
        returns == study_returns(study, prices.where(prices > 0)) == study_returns(mended, prices)
    )
    save_bundle(mended, tmp_path / "b.tailrisk")
    reopened = study_returns(open_bundle(tmp_path / "b.tailrisk"))
    assert reopened == returns
    for found in (returns, reopened, study_returns(mended, load_prices(mended))):
        assert sum(f"B on {prices.index[70]:%Y-%m-%d}" in x for x in found.warnings) == 1
    assert "changes nothing for Z" in said(study.replace(leave_out="Z=2020-01-02"))


def test_a_day_of_yahoos_is_left_out(fake_yahoo):
    closes = fake_yahoo.listed["CL=F"][0].copy()
    closes.iloc[100] = -37.0
    fake_yahoo.listed["CL=F"] = closes, "America/New_York"
    study = Study(tickers="CL=F", vol="range")
    with pytest.raises(MendableError) as refusal:
        study_returns(study)
    returns = study_returns(study.replace(**advised(refusal)))
    assert len(returns) == len(closes) - 2
    assert np.isfinite(returns.evidence.ranges).all()


@pytest.mark.parametrize("folders", [("prices", "fx"), ("a/data", "b/data"), None])
def test_only_a_series_in_use_clashes(folders, prices, tmp_path):
    tables = prices[["A", "B"]], prices[["C"]].rename(columns={"C": "B"})
    if folders:
        paths = [written(x, tmp_path / f / "p.csv") for x, f in zip(tables, folders, strict=True)]
        study = Study(data=paths)
    else:
        study = Study(uploads=[store_upload("p.csv", x.to_csv().encode()) for x in tables])
    assert list(load_prices(study.replace(assets="A"))) == ["A"]
    with pytest.raises(MendableError, match="hold a series B"):
        load_prices(study.replace(assets="A", signals="B", mean="ridge"))
    with pytest.raises(MendableError) as refusal:
        load_prices(study)
    assert tmp_path.name not in str(refusal.value)
    for remedy, column in zip(refusal.value.remedies.values(), "BC", strict=True):
        np.testing.assert_allclose(load_prices(study.replace(**remedy))["B"], prices[column])

import numpy as np
import pandas as pd
import pytest

from tailrisk_core import Study, TailriskError, backtest
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.markets import as_prices, garch_returns, simulated_prices

QUICK = Study(window=250, draws=2000)


@pytest.mark.parametrize(
    "settings",
    [
        {"refit": 1},
        {"compare": "all,vol=garch+families=frank"},
        {"refit": 7, "vol": "egarch"},
        {"mean": "ar1", "align": "own-calendar"},
    ],
    ids=str,
)
def test_no_forecast_sees_its_own_day_or_later(settings):
    assert_no_look_ahead(**settings)


@pytest.mark.slow
def test_about_one_day_in_a_hundred_breaches_the_99_percent_var():
    prices = simulated_prices(6000, 2, seed=5)
    study = Study(test_start=prices.index[1001].date(), refit=100, draws=4000)
    forecasts = backtest(study, prices, workers=1).forecasts.query("model == 'study'")
    rate = forecasts.groupby("level")["breach"].mean()
    for p in (0.05, 0.01):
        assert abs(rate[1 - p] - p) < 3 * np.sqrt(p * (1 - p) / 5000)


def test_a_window_that_cannot_be_fitted_is_flagged_and_the_run_goes_on():
    returns = garch_returns(420, 2, seed=2)
    returns[150:330, 1] = 0  # a suspended stock
    study = Study(window=150, refit=10, draws=2000, test_start="2010-08-16")
    forecasts = backtest(study, as_prices(returns), workers=1).forecasts.query("model == 'study'")
    assert np.isfinite(forecasts[["var", "es"]]).all(axis=None)
    assert forecasts["flag"].str.contains("B: .* stands in").any()
    assert forecasts["flag"].iloc[0] == ""


def test_the_export_gives_the_same_breaches_and_tomorrow_enters_no_test(cli, price_file, tmp_path):
    out = tmp_path / "out"
    run = cli("backtest", "--data", price_file, "--window", 250, "--workers", 1, "--out", out)
    assert run.status == 0
    forecasts, tests = pd.read_csv(out / "forecasts.csv"), pd.read_csv(out / "tests.csv")
    assert (
        ",".join(forecasts) == "date,model,level,return,var,es,breach,flag,pnl,var_money,es_money"
    )
    assert ",".join(pd.read_csv(out / "covar.csv")) == (
        "date,model,source,target,level,source_return,source_var,target_return,covar"
    )
    for (model, level), rows in forecasts.groupby(["model", "level"]):
        assert rows["return"].isna().tolist() == [False] * 169 + [True]
        shown = (
            tests.query("target == 'portfolio'")
            .set_index(["model", "level", "test"])
            .sort_index()
            .loc[model, level, "kupiec"]
        )
        assert shown["days"] == 169
        assert shown["breaches"] == (rows["return"] < -rows["var"]).sum()
    again = tmp_path / "again"
    assert cli("backtest", out / "study.toml", "--out", again).status == 0
    assert (again / "forecasts.csv").read_bytes() == (out / "forecasts.csv").read_bytes()


def test_one_asset_is_enough(prices):
    result = backtest(QUICK.replace(assets="B"), prices, workers=1)
    assert result.covar.empty
    assert (result.forecasts["var"] > 0).all()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"test_start": "2030-01-01"}, "after the data end"),
        ({"test_start": "2010-03-01"}, "needs 250 returns before"),
        ({"test_start": "2011-08-08"}, "test period is too short"),
        ({"compare": "oracle"}, "no model 'oracle'"),
        ({"compare": "window=500"}, "window is neither"),
        ({"window": 5000}, "leaves nothing to test"),
    ],
)
def test_an_impossible_schedule_is_explained(prices, settings, cause):
    with pytest.raises(TailriskError, match=cause):
        backtest(QUICK.replace(**settings), prices)

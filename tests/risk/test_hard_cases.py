import numpy as np
import pytest

from tailrisk_core import Study, backtest, fit
from tests.markets import as_prices, garch_returns


@pytest.mark.parametrize("seed", range(4))
def test_with_most_returns_zero_the_stand_in_is_no_thinner_than_the_data(seed):
    rng = np.random.default_rng(seed)
    returns = 2 * rng.standard_t(4, (1500, 1)) * (rng.random((1500, 1)) < 0.15)
    margin = fit(Study(), as_prices(returns)).history.margins["A"]
    for p in (0.01, 0.05):
        seen = np.quantile(margin.filter.residuals, p, method="hazen")
        assert margin.law.quantile(np.array([p]))[0] <= seen + 0.1 * abs(seen)
    rows = backtest(
        Study(refit=50, draws=2000, compare=()), as_prices(returns), workers=1
    ).forecasts
    assert rows.query("level == 0.99")["breach"].mean() <= 0.022  # 11 of 500 is at 99.5%


def heavy(assets):
    z = np.random.default_rng(2).standard_t(1.7, (1030, assets)).clip(-60, 60) / 5
    return as_prices(z)


def test_one_assets_es_is_the_closed_form():
    """McNeil and Frey (2000): ES = (VaR + β − ξu)/(1 − ξ), for the residuals."""
    study = Study(window=1000, test_start="2013-11-05", refit=100, levels=[0.99], compare=())
    first_day = backtest(study, heavy(1), workers=1).tracks["study"]
    margin = fit(study, heavy(1)[:1001]).history.margins["A"]
    tail, day = margin.tails.lower, margin.filter.next_day
    shape, scale = tail.gpd.shape, tail.gpd.scale
    var = -tail.threshold + scale / shape * ((0.01 / tail.share) ** -shape - 1)
    es = -day.mean + day.volatility * (var + scale + shape * tail.threshold) / (1 - shape)
    assert shape > 0.4
    assert first_day.es[0, :, 0] == pytest.approx([es, es], rel=1e-6)
    assert "noise" not in first_day.flag[0]


def test_a_portfolios_noisy_es_is_flagged_and_a_quiet_one_is_not():
    study = Study(window=1000, test_start="2013-11-05", refit=1, draws=5000, compare=())
    noisy, quiet = (
        np.char.find(backtest(study, x, workers=1).tracks["study"].flag, "noise") >= 0
        for x in (heavy(2), as_prices(garch_returns(1030, 2, nu=12)))
    )
    assert noisy.mean() > 0.5
    assert not quiet.any()


def test_a_stress_takes_the_horizon_and_a_backtest_says_that_it_does_not(prices):
    study = Study(stress="A=3", window=250, draws=1000, refit=100)
    one, ten = (fit(study.replace(horizon=x), prices) for x in (1, 10))
    usual, stressed = ten.stress.query("target == 'portfolio' and level == 0.99").to_dict("records")
    assert usual["var"] == ten.portfolio["var"].iloc[-1]
    first = one.stress.query("target == 'portfolio' and level == 0.99").to_dict("records")
    assert stressed["mean"] - usual["mean"] == pytest.approx(
        first[1]["mean"] - first[0]["mean"], abs=0.1
    )
    assert stressed["var"] > 1.5 * first[1]["var"]
    assert set(ten.stress["horizon"]) == {10}
    warnings = backtest(study.replace(horizon=10), prices, workers=1).warnings
    assert "The backtest tests one day at a time, and not the horizon of 10" in warnings


def test_the_pairs_covar_and_the_vines_differ_by_more_than_simulation_error(real_prices):
    result = fit(Study(preset="east-asia", data=real_prices, stress="SSE=q0.01"))
    pair = "source == 'SSE' and target == 'SP500'"
    covar = result.covar.query(f"{pair} and level == 0.99 and definition == 'at'")["covar"].item()
    stress = result.stress.query("target == 'SP500' and level == 0.99 and stressed").iloc[0]
    assert stress["pair_var"] == pytest.approx(covar)
    assert abs(stress["var"] - covar) > 5 * stress["var_error"]

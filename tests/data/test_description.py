import numpy as np
import pytest

from tailrisk_core import Study, backtest, fit
from tailrisk_core.dependence.closing_hours import find_leads
from tailrisk_core.returns.alignment import study_returns
from tailrisk_data.checks import quality
from tailrisk_ui.data import tables as data_tables
from tests.markets import as_prices, garch_returns, simulated_prices


def test_statistics_match_the_thesis(real_prices):
    returns = study_returns(Study(preset="east-asia", data=real_prices))
    # Eo (2025), Table 1: KOSPI's training and test periods.
    printed = [[0.007, 0.992, -0.471, 8.689], [-0.022, 1.135, -0.871, 9.425]]
    np.testing.assert_allclose(
        data_tables.summary(returns, 1887).make().iloc[:2, 3:7], printed, atol=6e-4
    )
    tests = data_tables.tests(returns, 1887).make()
    assert tests["Jarque–Bera"][:2].tolist() == pytest.approx([5969, 1811], rel=0.001)
    assert (tests["ARCH p"][::2] < 0.001).all()
    assert {lead.late for lead in find_leads(returns)} == {"SP500"}


def test_faults_are_flagged_and_left_as_they_are(prices):
    prices.iloc[100:, 0] /= 100
    prices.iloc[200:, 1] /= 2
    prices.iloc[300:, 2] *= 0.78
    prices.iloc[50:55, 2] = prices.iloc[50, 2]
    prices.iloc[20:35, 1] = np.nan
    assert {(flag.market, flag.kind) for flag in quality.flags(prices)} == {
        *(("A", "likely change of unit"), ("B", "likely split"), ("B", "gap")),
        *(("C", "large move"), ("C", "stale run")),
    }
    assert quality.days_lost(prices)["alone"].tolist() == [0, 15, 0]
    returns = study_returns(Study(), prices)
    assert sum("used as it is" in warning for warning in returns.warnings) == 2
    assert returns.values[:, 0].min() == pytest.approx(-460, abs=5)


def test_carrying_forward_keeps_every_date_and_warns(prices):
    prices.iloc[10, 0] = prices.iloc[-1, 1] = np.nan
    returns = study_returns(Study(align="carry-forward"), prices)
    assert (len(returns), returns.values[9, 0]) == (len(prices) - 2, 0)
    assert "1 returns at zero" in returns.warnings[1]


def test_weekly_returns_run_from_friday_to_friday():
    prices = simulated_prices(1003, 2)
    returns = study_returns(Study(frequency="weekly"), prices)
    np.testing.assert_allclose(returns.values, 100 * np.log(prices[4::5]).diff()[1:])


def test_a_late_market_is_found_and_its_shift_reaches_no_forecast():
    returns = garch_returns(700, 3, rho=0.1)
    assert find_leads(study_returns(Study(), as_prices(returns))) == []
    returns[1:, 0] += returns[:-1, 2]
    prices, plain = as_prices(returns), Study(refit=50, draws=1000)
    assert [lead[:2] for lead in find_leads(study_returns(plain, prices))] == [("C", "A")]
    usual, shifted = (fit(study, prices) for study in (plain, plain.replace(shift="C")))
    assert shifted.edges["tau"].max() > 0.4 > 2 * usual.edges["tau"].max()
    assert shifted.forecast.equals(usual.forecast)
    assert shifted.covar.equals(usual.covar)
    before, after = (backtest(x.study, prices, workers=1).forecasts for x in (usual, shifted))
    assert before.equals(after)

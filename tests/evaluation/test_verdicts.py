from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.size_and_power import records, verdict_rate
from tailrisk_core import Study, backtest
from tailrisk_core.evaluation import coverage, verdicts
from tailrisk_ui.backtest import figures, league, tables, words
from tests.markets import as_prices, garch_returns, simulated_prices

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def breached_on(days, chosen):
    """A record that loses just beyond its 95% VaR on the chosen days, and nothing on the rest."""
    record = next(records("True", days, 1))
    record.realised[:] = 0
    record.realised[chosen, 0] = -1.01 * record.tracks["study"].var[chosen, 0, 0]
    return record


def test_a_broken_peg_is_no_pass_and_its_day_is_named():
    returns = 0.02 * garch_returns(800, seed=3)
    returns[700] = -15
    prices = as_prices(returns)
    result = backtest(Study(window=250, refit=100, draws=2000), prices, workers=1)
    day = result.forecasts.query("model == 'study' and level == 0.99 and `return` < -14").iloc[0]
    times, verdict = -day["return"] / day["es"], words.model_verdict(result, "study")
    assert times > 60
    assert verdict.outcome in (verdicts.LOW_ES, verdicts.REJECTED)
    assert f"{prices.index[700].date()}, {times:,.1f} times the one-day 99% ES" in verdict.text


def test_a_lack_of_breaches_does_not_hide_a_vast_loss():
    record = breached_on(4000, np.arange(0, 4000, 40))
    record.realised[7] = -61 * record.tracks["study"].es[7, 0, 1]
    text = words.model_verdict(record, "study").text
    assert text.count("losses exceed ES") == 2
    assert "overstated" not in text


def test_no_breach_of_the_sp500_in_2023_is_not_rejected(real_prices):
    dates = {"start": "2018-01-01", "test_start": "2023-01-01", "end": "2023-12-31"}
    study = Study(data=real_prices, assets="SP500", levels=[0.99], refit=50, **dates)
    result = backtest(study, workers=1)
    rows = {row["test"]: row for row in verdicts.var_tests(result, "study", 0, 0)}
    assert (rows["kupiec"]["days"], rows["kupiec"]["breaches"]) == (250, 0)
    assert rows["kupiec"]["p_value"] == pytest.approx(stats.chi2.sf(-500 * np.log(0.99), 1))
    assert rows["exact-count"]["p_value"] == pytest.approx(stats.binomtest(0, 250, 0.01).pvalue)
    assert verdicts.REJECTED not in {row["verdict"] for row in rows.values()}
    assert words.model_verdict(result, "study").text.startswith("At 99%: not rejected")


def test_only_too_many_adjacent_breaches_are_clusters():
    apart = breached_on(2000, np.arange(0, 2000, 20))
    assert coverage.independence(apart.breaches("study", 0, 0)).p_value < 0.01
    assert "clusters" not in words.model_verdict(apart, "study").text
    paired = breached_on(2000, np.flatnonzero(np.arange(2000) % 40 < 2))
    assert "At 95%: breaches come in clusters" in words.model_verdict(paired, "study").text


def test_the_chance_of_clusters_equals_a_count_of_all_orders():
    orders = np.array([np.isin(np.arange(11), x) for x in combinations(range(11), 4)])
    adjacent = (orders[:, 1:] & orders[:, :-1]).sum(axis=1)
    for breaches, seen in zip(orders, adjacent, strict=True):
        assert coverage.clustering(breaches) == pytest.approx((seen, (adjacent >= seen).mean()))


def test_the_whole_verdict_seldom_faults_a_true_model_and_mostly_a_wrong_one():
    assert 0.03 < verdict_rate("True", 500, 300) < 0.14
    assert verdict_rate("25% too low", 500, 40) > 0.9


@pytest.fixture(scope="module")
def with_holidays():
    prices = simulated_prices(520, 2, seed=2)
    prices.iloc[5::7, 0] = prices.iloc[3::14, 1] = np.nan
    study = Study(align="every-day", weights=[1, 0], window=250, refit=100, draws=2000)
    result = backtest(study, prices, workers=1)
    return result, prices.notna().loc[pd.to_datetime(result.dates[:-1])]


def test_a_closed_market_enters_no_test_and_the_export_agrees(with_holidays):
    result, trades = with_holidays
    tests, forecasts = result.tests.query("model == 'study' and level == 0.95"), result.forecasts
    exported = pd.concat([forecasts.assign(asset="portfolio"), result.asset_forecasts])
    for target, market in (("portfolio", "A"), ("A", "A"), ("B", "B")):
        shown = tests.query(f"target == '{target}' and source == ''")
        assert set(shown["days"]) == {trades[market].sum()} != {len(trades)}
        rows = exported.query(f"asset == '{target}' and model == 'study' and level == 0.95")
        assert rows["breach"].notna().tolist() == [*trades[market], False]
        assert rows["breach"].sum() == shown["breaches"].iloc[0]
    assert np.isfinite(result.league(1)["fz0_loss"]).all()
    assert sum(figures.pit_histogram(result, "study", 2).make().data[0].y) == trades["B"].sum()
    pair = result.covar.query("model == 'study' and level == 0.95 and source == 'A'")[:-1]
    distress = (pair["source_return"] < -pair["source_var"]).to_numpy() & trades.all(axis=1)
    assert verdicts.covar_test(result, "study", 0, 1, 0)["days"] == distress.sum()


@pytest.mark.parametrize("align", ["every-day", "common-dates"])
@pytest.mark.parametrize("scale", [0, 1e-15])
def test_a_flat_book_has_too_few_events(with_holidays, align, scale):
    result = with_holidays[0]
    flat = {x: replace(y, deviation=scale * y.deviation) for x, y in result.tracks.items()}
    study = result.study.replace(align=align)
    result = replace(result, study=study, tracks=flat, realised=scale * result.realised)
    assert set(result.tests["verdict"]) == {verdicts.TOO_FEW}
    assert words.model_verdict(result, "study").outcome == verdicts.TOO_FEW
    for shown in (league.league_table(result, 0, 0), tables.covar_tests(result, 0, 1, 0)):
        assert "nan" not in shown.make().to_csv().lower()


def test_words_name_the_period_and_what_the_percent_is_of(with_holidays):
    result = with_holidays[0]
    assert "one day at a time" in (text := words.describe_test(result))
    assert "sum of log returns" in text
    held = Study(holdings="asset,value\nA,900\nB,-600\n", currency="USD", pnl="exact")
    result = replace(result, study=held, period="month", value=1500)
    assert words.describe_test(result) == (
        "Verdicts test one month at a time, on the portfolio's return, revalued exactly, "
        "in percent of its gross value of 1,500 USD."
    )
    for shown in (tables.flagged_days(result), tables.covar_pairs(result, 0)):
        heads = " ".join([shown.title, *shown.make()]).lower()
        assert "months" in heads
        assert "day" not in heads

import numpy as np
import pytest
from scipy import stats

from tailrisk_core import Study, fit
from tailrisk_core.dependence.closing_hours import closes_later
from tailrisk_core.dependence.lagged import lagged_dependence, lagged_table
from tailrisk_engine.numerics.inference import holm
from tests.markets import as_prices, as_returns, garch_returns, names_for


def found(table):
    return set(table.query("p_value <= 0.05")[["source", "target", "lag"]].itertuples(False, None))


def test_counts_and_p_values_agree_with_a_plain_loop():
    residuals = np.random.default_rng(0).normal(size=(3, 400))
    residuals[np.random.default_rng(1).random((3, 400)) < 0.1] = np.nan
    own = [np.flatnonzero(~np.isnan(x)).tolist() for x in residuals]
    worst = [
        set(sorted(days, key=x.__getitem__)[: round(0.1 * len(days))])
        for days, x in zip(own, residuals, strict=True)
    ]
    for row in lagged_table(residuals, ("A", "B", "C"), 0.1, 20).itertuples():
        s, t = "ABC".index(row.source), "ABC".index(row.target)
        after = dict(zip(own[t], own[t][row.lag :], strict=False))
        hits = [after[day] in worst[t] for day in worst[s] if day in after]
        usual = np.mean([after[day] in worst[t] for day in own[s] if day in after])
        assert (row.events, row.followed) == (len(hits), sum(hits))
        assert row.share == pytest.approx(np.mean(hits))
        assert row.p_alone == pytest.approx(stats.binom.sf(sum(hits) - 1, len(hits), usual))


def test_the_correction_is_statsmodels():
    from statsmodels.stats.multitest import multipletests

    p_values = np.random.default_rng(0).random(40) ** 6
    np.testing.assert_allclose(holm(p_values), multipletests(p_values, method="holm")[1])


@pytest.mark.parametrize("settings", [{}, {"method": "recommended", "signals": "none"}])
def test_leaders_and_their_lags_are_recovered(settings):
    returns = garch_returns(2000, 5, seed=3, rho=0.3)
    returns[1:, 1] += 0.7 * returns[:-1, 0]
    returns[3:, 3] += 0.7 * returns[:-3, 2]
    result = fit(Study(**settings), as_prices(returns))
    leads = result.history.lagged.leads
    # Whatever moves with a leader on its day leads too, but by less.
    assert found(leads[:2]) == {("A", "B", 1), ("C", "D", 3)}
    assert {x[1:] for x in found(result.lagged_dependence)} == {("B", 1), ("D", 3)}
    assert leads[:2].set_index("source")["closing_hours"].to_dict() == {"A": True, "C": False}


@pytest.mark.parametrize("rho", [0, 0.8])
def test_false_leads_are_no_more_common_than_stated(rho):
    """With holidays, after which a return holds the news of the days that were missed."""
    rng, runs, any_lead, alone = np.random.default_rng(0), 200, 0, []
    for _ in range(runs):
        moves = rho**0.5 * rng.normal(size=1500) + (1 - rho) ** 0.5 * rng.normal(size=(4, 1500))
        residuals = np.full(moves.shape, np.nan)
        for row, levels in zip(residuals, moves.cumsum(axis=1), strict=True):
            own = np.flatnonzero(rng.random(1500) > 0.2)
            row[own[1:]] = np.diff(levels[own]) / np.diff(own) ** 0.5
        table = lagged_table(residuals, tuple(names_for(4)), 0.05, samples=2)
        any_lead += table["p_value"].min() <= 0.05
        alone.append((table["p_alone"] <= 0.05).mean())
    assert any_lead <= 0.05 * runs
    assert 0.015 < np.mean(alone) <= 0.05


def test_shared_turmoil_is_no_lead():
    samples = [garch_returns(1500, 3, seed, rho=0.7) for seed in range(40)]
    assert sum(len(lagged_dependence(as_returns(x), 0.05).leads) > 0 for x in samples) <= 2
    unfiltered = (lagged_table(x.T, ("A", "B", "C"), 0.05, samples=2) for x in samples)
    assert sum(bool(found(table)) for table in unfiltered) > 10


@pytest.mark.parametrize("align", ["every-day", "carry-forward", "own-calendar", "common-dates"])
def test_catching_up_after_a_holiday_is_no_lead(align):
    prices = as_prices(garch_returns(3000, 2, rho=0.9))
    prices.loc[np.random.default_rng(0).random(3000) < 0.3, "B"] = np.nan
    assert found(fit(Study(align=align), prices).lagged_dependence) == set()


def test_intervals_cover_a_known_share():
    rng, covered = np.random.default_rng(0), []
    edge, law = stats.norm.ppf(0.05), stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]])
    truth = [law.cdf([edge, edge]) / 0.05, *[0.05] * 9]
    for _ in range(100):
        residuals = rng.normal(size=(2, 1500))
        residuals[1, 1:] = 0.8 * residuals[1, 1:] + 0.6 * residuals[0, :-1]
        table = lagged_table(residuals, ("A", "B"), 0.05, samples=100)
        covered.append((table["low"] <= truth) & (truth <= table["high"]))
    assert np.mean(covered, axis=0)[0] >= 0.92
    assert 0.93 <= np.mean(covered) <= 0.99


def test_regions_decide_who_closes_later():
    prices = as_prices(garch_returns(300, 3)).set_axis(["DAX", "KOSPI", "Mine"], axis=1)
    returns = fit(Study(), prices).returns
    later = [closes_later(returns, *pair) for pair in ((0, 1), (1, 0), (2, 1))]
    assert later == [True, False, False]


def test_one_market_has_no_pair(prices):
    table = fit(Study(), prices[["A"]]).lagged_dependence
    assert table.empty
    assert list(table)[:5] == ["source", "target", "lag", "share", "p_value"]


@pytest.mark.parametrize("settings", [{}, {"method": "recommended", "align": "every-day"}])
def test_the_sp500_alone_leads_east_asia(real_prices, settings):
    leads = fit(Study(preset="east-asia", data=real_prices, **settings)).history.lagged.leads
    assert found(leads) == {("SP500", name, 1) for name in ("NIKKEI225", "KOSPI", "SSE")}
    assert list(leads["target"]) == ["NIKKEI225", "KOSPI", "SSE"]
    assert leads["closing_hours"].all()


def test_the_shares_of_east_asia(real_prices):
    """The figures were found before this code was written, on the same prices and filter."""
    table = fit(Study(preset="east-asia", data=real_prices)).lagged_dependence
    shares = table["share"].sort_values(ascending=False).tolist()
    assert shares[:3] == pytest.approx([0.31, 0.18, 0.14], abs=1 / 119)  # one of the worst days
    assert shares[3] <= 0.11

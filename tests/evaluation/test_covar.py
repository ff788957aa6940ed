from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from benchmarks.size_and_power import covar_rates
from tailrisk_core import Study, backtest
from tailrisk_core.dependence.law import PairLaw
from tailrisk_core.evaluation import covar_tests, verdicts
from tailrisk_core.risk.covar import asset_var, pair_covar, pair_pit
from tailrisk_core.risk.forecast import Forecast, Shocks
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.filters.laws import STANDARD_NORMAL
from tailrisk_engine.numerics.inference import holm
from tailrisk_ui.backtest import words
from tailrisk_ui.backtest.covar_grid import covar_grid
from tests.markets import simulated_prices

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def result():
    study = Study(window=250, refit=250, draws=1000, compare="garch-independent,historical")
    return backtest(study, simulated_prices(900, 3, seed=2), workers=1)


@pytest.mark.parametrize("days", [1, 2, 7, 25, 40, 41, 300])
def test_the_mean_pit_has_scipys_irwin_hall_p_value(days):
    for power in (0.6, 1, 1.5, 3):
        pit = np.random.default_rng(days).random(days) ** power
        law = stats.irwinhall(days)
        p = 2 * min(law.cdf(pit.sum()), law.sf(pit.sum()))
        near = pytest.approx(p, rel=1e-6) if days <= 40 else pytest.approx(p, abs=2e-3)
        assert covar_tests.mean_pit(pit) == (pytest.approx(pit.mean()), near)


def test_holm_equals_statsmodels_and_passes_over_what_is_no_test():
    p = np.random.default_rng(0).random(30) ** 4
    found = holm(np.insert(p, 3, np.nan))
    assert np.isnan(found[3])
    assert np.delete(found, 3) == pytest.approx(multipletests(p, method="holm")[1])


def two_markets(copula):
    shocks = Shocks(np.zeros((2, 1)), [STANDARD_NORMAL] * 2, PairLaw(lambda *_: copula))
    return Forecast(np.array([0.1, -0.2]), np.array([1.0, 2.0]), shocks)


def pit(forecast, pairs, levels, realised):
    distress = realised[:, None] < -asset_var(forecast, levels)
    return pair_pit(forecast, pairs, levels, realised, distress)


def test_the_pit_is_the_bivariate_normals_and_only_for_a_source_in_distress():
    forecast = two_markets(PairCopula("gaussian", 0, (0.6,)))
    w = pit(forecast, ((0, 1), (1, 0)), (0.95, 0.99), np.array([-2, -1.2]))
    joint = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([stats.norm.ppf(0.05), -0.5])
    assert w[0, 0] == pytest.approx(joint / 0.05, abs=1e-4)
    assert np.count_nonzero(w) == 1


@pytest.mark.parametrize("pair", [(0, 1), (1, 0)])
def test_a_loss_of_just_covar_has_its_tail_probability_in_either_direction(pair):
    forecast, realised = two_markets(PairCopula("clayton", 90, (1.0,))), np.full(2, -9.0)
    realised[pair[1]] = -pair_covar(forecast, (pair,), (0.95,), (0.9,), "beyond").value.item()
    assert pit(forecast, (pair,), (0.95,), realised).item() == pytest.approx(0.1, abs=1e-4)


def test_a_backtests_pit_is_low_on_just_the_days_beyond_covar(result):
    for model in result.tracks:
        for pair in result.pairs:
            beyond = result.beyond_covar(model, *pair, 0)[result.distress(model, pair[0], 0)]
            assert ((result.distressed_pit(model, *pair, 0) < 0.05) == beyond).all()


def test_the_verdict_passes_the_vine_and_rejects_independence(result):
    rows = result.tests.query("test == 'covar-pit' and level == 0.95").set_index("model")
    assert len(rows) == 3 * 6
    assert verdicts.TOO_FEW not in set(rows["verdict"])
    assert (rows.loc["garch-independent", "statistic"] < 0.35).all()
    ours, theirs = (words.covar_verdict(result, x) for x in ("study", "garch-independent"))
    assert (ours.outcome, theirs.outcome) == (verdicts.NOT_REJECTED, verdicts.REJECTED)
    assert "any of the 6 pairs" in ours.text
    assert "whole law" in ours.text
    assert "fared worse than forecast" in theirs.text


def test_pairs_that_have_no_covar_are_neither_tested_nor_counted(result):
    track = result.tracks["study"]
    kept = np.where(np.arange(3)[:, None] == 2, track.covar, np.nan)
    fewer = replace(result, tracks={"study": replace(track, covar=kept)})
    assert fewer.pairs == [(0, 2), (1, 2)]
    assert set(fewer.tests.query("test == 'covar-pit'")["target"]) == {"C"}
    assert set(fewer.covar["target"]) == {"C"}
    assert " 2 pairs" in words.covar_verdict(fewer).text


@pytest.mark.slow
def test_the_mean_pit_has_its_size_and_the_power_that_the_count_lacks():
    assert 0.01 < covar_rates("The same", 200, levels=(0.95,))[1] < 0.1
    for case in ("Gaussian 0.6, and 0.3", "Gaussian 0.3, and 0.6"):
        count, pit, _ = covar_rates(case, 40, levels=(0.95,))
        assert count < 0.55
        assert pit > 0.7


def test_the_grid_puts_each_pair_in_its_own_cell_and_marks_the_rejected(result):
    wrong = replace(result, tracks={"study": result.tracks["garch-independent"]})
    chart = covar_grid(wrong, 0).make()
    rows = wrong.tests.query("test == 'covar-pit' and level == 0.95")
    names, heat = list(chart.layout.xaxis.ticktext), chart.data[0]
    for row in rows.itertuples():
        i, j = names.index(row.source), names.index(row.target)
        assert heat.z[i][j] == pytest.approx(100 * row.statistic)
        assert heat.text[i][j] == f"{row.statistic:.0%} ✗"


def test_a_right_mean_does_not_hide_too_many_joint_breaches(result):
    track = result.tracks["study"]
    too_low = track.covar.copy()
    too_low[:, 0, 1] = 0
    changed = replace(result, tracks={"study": replace(track, covar=too_low)})
    assert "too often" not in words.covar_verdict(result).text
    outcome, text = words.covar_verdict(changed)
    assert outcome == verdicts.REJECTED
    assert "breached too often for B given A." in text

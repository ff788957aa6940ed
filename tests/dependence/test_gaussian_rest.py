"""A vine whose later trees are Gaussian, against pyvinecopulib and a known correlation."""

import numpy as np
import pytest
from scipy import stats

from tailrisk_core import Study, fit
from tailrisk_core.dependence.handover import to_pyvinecopulib
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_engine.specs import VineSpec
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.markets import simulated_prices


def two_factor_uniforms(count, days, seed=0):
    random = np.random.default_rng(seed)
    loadings = random.uniform((0.3, -0.8), (1.2, 0.8), (count, 2))
    normal = loadings @ random.normal(size=(2, days)) + random.normal(size=(count, days))
    heavy = normal / np.sqrt(random.chisquare(6, days))
    return stats.rankdata(heavy, axis=1) / (days + 1)


@pytest.mark.parametrize("trees", [1, 2, 4])
@pytest.mark.parametrize("kind", ["r", "c", "d"])
def test_it_is_the_vine_that_pyvinecopulib_builds_from_every_edge(kind, trees):
    data = two_factor_uniforms(9, 400, trees)
    vine = fit_vine(data, VineSpec(kind, gaussian_after=trees))
    whole, theirs = vine.whole(), to_pyvinecopulib(vine)
    assert (vine.depth, len(whole.edges)) == (trees, 36)
    np.testing.assert_allclose(vine.log_density(data), np.log(theirs.pdf(data.T)), atol=1e-5)
    assert vine.loglik == pytest.approx(theirs.loglik(data.T), rel=1e-5)
    assert vine.parameter_count == theirs.npars
    np.testing.assert_allclose(vine.sample(vine.rosenblatt(data)), data, atol=1e-6)

    noise = np.random.default_rng(1).uniform(0.01, 0.99, (9, 50))
    for first in range(9):
        order = vine.sampling_order((first,))
        order += vine.rest.order_after(order)
        expected = whole.sample(noise, tuple(order))
        np.testing.assert_allclose(vine.sample(noise, (first,)), expected, atol=1e-6)


def test_two_fixed_markets_give_the_normal_conditional_mean():
    vine = fit_vine(
        two_factor_uniforms(8, 2000), VineSpec(families=("gaussian",), gaussian_after=1)
    )
    noise = np.random.default_rng(2).random((8, 100_000))
    covariance = np.cov(stats.norm.ppf(vine.sample(noise)))
    noise[0] = 0.1
    for fixed in range(1, 8):
        drawn, log_weights = vine.sample_with(noise, 0, {fixed: 0.2})
        known = [0, fixed]
        slopes = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known])
        mean = np.average(stats.norm.ppf(drawn), axis=1, weights=np.exp(log_weights))
        np.testing.assert_allclose(mean, stats.norm.ppf([0.1, 0.2]) @ slopes, atol=0.025)


def test_it_keeps_the_risk_of_a_sum_that_truncation_loses():
    data = two_factor_uniforms(60, 250)
    noise = np.random.default_rng(3).random((60, 8000))

    def spread(points):
        return stats.norm.ppf(points).sum(axis=0).std()

    kept = fit_vine(data, VineSpec(gaussian_after=1)).sample(noise)
    cut = fit_vine(data, VineSpec(gaussian_after=1, truncation=1)).sample(noise)
    assert spread(kept) == pytest.approx(spread(data), rel=0.04)
    assert spread(cut) < 0.8 * spread(data)


def test_more_markets_than_days_give_uniform_margins():
    vine = fit_vine(two_factor_uniforms(80, 60), VineSpec(families=("gaussian",), gaussian_after=1))
    drawn = vine.sample(np.random.default_rng(4).random((80, 4000)))
    assert min(stats.kstest(x, "uniform").pvalue for x in drawn) > 0.001 / 80


def test_the_recommended_method_chooses_every_edge_of_up_to_twelve_markets():
    study = Study(method="recommended")
    assert [study.chosen_trees(count) for count in (2, 12, 13, 20, 200)] == [None, None, 7, 3, 1]
    assert Study().chosen_trees(200) is None


@pytest.mark.parametrize("dynamic", [False, True])
def test_a_study_forecasts_with_it_as_with_the_whole_vine(dynamic):
    prices, study = simulated_prices(500, 6), Study(dynamic=dynamic, dynamics="score")
    short = fit(study.replace(chosen_edges=9), prices)
    assert short.tomorrow.vine.depth == 2
    assert list(short.forecast["var"]) == pytest.approx(
        list(fit(study, prices).forecast["var"]), rel=0.03
    )


def test_no_forecast_sees_its_own_day():
    assert_no_look_ahead(chosen_edges=1)

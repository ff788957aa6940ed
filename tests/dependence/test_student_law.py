"""Student's copula as a joint law, against SciPy, pyvinecopulib and plain simulation."""

import numpy as np
import pytest
from scipy import stats

from tailrisk_core.dependence.handover import to_pyvinecopulib
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.dependence.vine_law import VineLaw
from tailrisk_engine.copulas.distress import target_probabilities
from tailrisk_engine.numerics.lattice import uniform_points
from tailrisk_engine.numerics.student import t_uniforms

NU = 8.0


def correlation(markets, seed):
    loadings = np.random.default_rng(seed).normal(0.5, 0.6, (markets, markets + 2))
    covariance = loadings @ loadings.T
    return covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))


R = correlation(5, 0)
LAW = StudentLaw(R, NU)


@pytest.fixture(scope="module")
def simulated():
    """Scores as (markets, draws), by SciPy alone."""
    return stats.multivariate_t(shape=R, df=NU, seed=1).rvs(2_000_000).T


def test_the_closed_form_for_eight_is_scipys():
    t = np.linspace(-25, 25, 201)
    assert t_uniforms(NU, t) == pytest.approx(stats.t.cdf(t, NU), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_vine_has_the_density_of_the_multivariate_t(seed):
    r = correlation(3 + seed, seed)
    points = np.random.default_rng(seed).random((len(r), 50))
    x = stats.t.ppf(points, NU)
    wanted = stats.multivariate_t(shape=r, df=NU).logpdf(x.T) - stats.t.logpdf(x, NU).sum(axis=0)
    vine = StudentLaw(r, NU).vine
    assert vine.log_density(points) == pytest.approx(wanted, abs=1e-5)
    assert np.log(to_pyvinecopulib(vine).pdf(points.T)) == pytest.approx(wanted, abs=1e-5)


def test_scenarios_crash_together_as_the_closed_form_says(simulated):
    worst = LAW.sample(uniform_points(200_000, 5, (0,))) < 0.05
    theirs = simulated < stats.t.ppf(0.05, NU)
    wanted = (theirs[0] & theirs[1:]).mean(axis=1) / 0.05
    assert (worst[0] & worst[1:]).mean(axis=1) / 0.05 == pytest.approx(wanted, abs=0.01)
    assert LAW.tail_dependence(0.05).value[0, 0, 1:] == pytest.approx(wanted, abs=0.005)
    assert LAW.tail_dependence(0.05).limit[:, 0, 1] == pytest.approx(LAW.pair(0, 1).tail_dependence)


def test_the_rest_given_two_markets_are_the_draws_that_come_near_them(simulated):
    near = (np.abs(simulated[3] + 2) < 0.15) & (np.abs(simulated[1] + 0.5) < 0.15)
    given = {3: stats.t.cdf(-2, NU), 1: stats.t.cdf(-0.5, NU)}
    ours = stats.t.ppf(LAW.sample_given(given, uniform_points(20_000, 5, (0,))), NU)
    assert near.sum() > 2000
    for measure in (np.mean, np.std):
        assert measure(ours, axis=1)[[0, 2, 4]] == pytest.approx(
            measure(simulated[:, near], axis=1)[[0, 2, 4]], abs=0.05
        )


def test_a_vine_given_three_markets_agrees_with_the_formula():
    given, points = {4: 0.05, 0: 0.2, 2: 0.3}, uniform_points(80_000, 5, (0,))
    by_vine = VineLaw(LAW.vine, LAW.pair).sample_given(given, points)
    quartiles = [
        np.quantile(x, [0.25, 0.75], axis=1) for x in (by_vine, LAW.sample_given(given, points))
    ]
    assert quartiles[0] == pytest.approx(quartiles[1], abs=0.01)


@pytest.mark.parametrize("definition", ["at", "beyond"])
def test_tabled_chances_are_the_pairs_own(definition):
    pairs, a, b = ((0, 1), (4, 2), (3, 0)), (0.05, 0.01), (0.05, 0.01)
    wanted = [target_probabilities(LAW.pair(*x), a, b, definition) for x in pairs]
    assert LAW.target_chances(pairs, a, b, definition) == pytest.approx(np.array(wanted), rel=1e-3)


def test_weighted_draws_reach_one_day_in_ten_thousand():
    risks = np.array([1.0, -0.5, 2.0, 0.0, 1.0])
    uniforms, weights = LAW.sample_of_losses(risks, 4000)
    total = risks @ stats.t.ppf(uniforms, NU) / np.sqrt(risks @ R @ risks)
    for chance in (1e-2, 1e-4):
        assert (weights * (total < stats.t.ppf(chance, NU))).mean() == pytest.approx(
            chance, rel=0.03
        )

import numpy as np
import pytest
from scipy import stats

from tailrisk_core.chain import filter_and_tails
from tailrisk_core.margins.tails import fit_semi_parametric
from tailrisk_engine.numerics.gpd import LOWEST_SHAPE, fit_gpd
from tailrisk_engine.specs import FilterSpec, TailSpec
from tests.markets import as_returns, garch_returns


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.2, 0.6])
def test_gpd_fit_is_no_worse_than_scipys(shape):
    excesses = stats.genpareto.rvs(shape, scale=0.7, size=400, random_state=1)
    ours, (their_shape, _, their_scale) = fit_gpd(excesses), stats.genpareto.fit(excesses, floc=0)
    assert (ours.shape, ours.scale) == pytest.approx((their_shape, their_scale), abs=1e-3)
    assert stats.genpareto.nnlf((ours.shape, 0, ours.scale), excesses) <= 1e-7 + (
        stats.genpareto.nnlf((their_shape, 0, their_scale), excesses)
    )


def test_shape_is_bounded_where_the_likelihood_has_no_maximum():
    assert fit_gpd(np.linspace(0.5, 1, 25)).shape == LOWEST_SHAPE


def test_student_tails_have_a_positive_shape():
    law = fit_semi_parametric(stats.t.rvs(4, size=20_000, random_state=2), TailSpec())
    assert law.lower.gpd.shape > 0.05
    assert law.upper.gpd.shape > 0.05


@pytest.mark.parametrize("seed", range(8))
def test_cdf_is_continuous_increasing_and_inverts(seed):
    rng = np.random.default_rng(seed)
    residuals = rng.standard_t(5, rng.integers(250, 2000)).round(rng.choice([2, 12]))
    spec = TailSpec(*rng.uniform(0.04, 0.3, 2), interior=("empirical", "kernel")[seed % 2])
    law = fit_semi_parametric(residuals, spec)
    assert law.lower.threshold == pytest.approx(np.quantile(residuals, spec.lower))
    assert law.upper.threshold == pytest.approx(np.quantile(residuals, 1 - spec.upper))
    p = np.linspace(1e-4, 1 - 1e-4, 2001)
    assert (np.diff(law.quantile(p)) > 0).all()
    np.testing.assert_allclose(law.cdf(law.quantile(p)), p, atol=1e-9)
    for tail in (law.lower, law.upper):
        assert np.ptp(law.cdf(tail.threshold + np.array([-1e-9, 1e-9]))) < 1e-6


def test_no_value_has_probability_zero_or_one():
    law = fit_semi_parametric(np.linspace(-1, 1, 250), TailSpec())
    low, high = law.cdf(np.array([-50.0, 50.0]))
    assert 0 < low < high < 1


@pytest.mark.parametrize("tails", [TailSpec(), None])
@pytest.mark.parametrize("dist", ["skew-t", "ged"])
def test_transform_round_trips_at_higher_orders(dist, tails):
    margin = filter_and_tails(
        as_returns(garch_returns(600)), 0, FilterSpec(dist=dist, p=2, q=2), tails
    )
    np.testing.assert_allclose(
        margin.law.quantile(margin.uniforms), margin.filter.residuals, atol=1e-5
    )


def test_too_thin_a_tail_falls_back_and_says_so():
    margin = filter_and_tails(as_returns(garch_returns(200)), 0, FilterSpec(), TailSpec(0.01, 0.1))
    assert margin.tails is None
    assert "only 2 residuals lie in the lower tail" in margin.notices[0].text

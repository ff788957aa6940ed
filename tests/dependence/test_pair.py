import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import stats

from tailrisk_engine.copulas.kendall import kendall_tau
from tailrisk_engine.copulas.pair import FAMILIES, PairCopula, select_pair
from tailrisk_engine.specs import CLASSIC_FAMILIES
from tests.dependence.copulas import EXAMPLES, controls, twin

POINTS = np.random.default_rng(0).uniform(0.001, 0.999, (300, 2))
CLASSIC = [copula for copula in EXAMPLES if copula.family in CLASSIC_FAMILIES]
TWO_PARAMETER = [copula for copula in EXAMPLES if copula not in CLASSIC and copula.rotation < 180]


@pytest.mark.parametrize("copula", EXAMPLES, ids=lambda copula: copula.label)
def test_functions_equal_pyvinecopulibs(copula):
    (u, v), theirs = POINTS.T, twin(copula)
    np.testing.assert_allclose(copula.h(u, v), theirs.hfunc1(POINTS), atol=1e-6)
    np.testing.assert_allclose(copula.swapped().h(v, u), theirs.hfunc2(POINTS), atol=1e-6)
    np.testing.assert_allclose(copula.h_inverse(u, v), theirs.hinv1(POINTS), atol=1e-5)
    np.testing.assert_allclose(np.exp(copula.log_density(u, v)), theirs.pdf(POINTS), rtol=1e-6)
    assert copula.tau == pytest.approx(theirs.tau, abs=1e-6)
    assert copula.tail_dependence == pytest.approx(tuple(np.diag(theirs.taildep)))


@pytest.mark.parametrize("copula", EXAMPLES, ids=lambda copula: copula.label)
def test_h_is_the_derivative_of_the_cdf(copula):
    u, v = 0.02 + 0.96 * POINTS.T
    slope = (copula.cdf(u + 1e-4, v) - copula.cdf(u - 1e-4, v)) / 2e-4
    np.testing.assert_allclose(slope, copula.h(u, v), atol=2e-3)


@pytest.mark.parametrize("copula", CLASSIC, ids=lambda copula: copula.label)
@pytest.mark.parametrize("size", [250, 1000])
def test_selection_agrees_with_pyvinecopulib(copula, size):
    points = twin(copula).sample(size, seeds=[size])
    theirs = pv.Bicop.from_data(points, controls(pv.FitControlsBicop, CLASSIC_FAMILIES))
    ours = select_pair(*points.T, CLASSIC_FAMILIES)
    assert ours.loglik == pytest.approx(twin(ours.copula).loglik(points), abs=1e-3)
    assert ours.score("aic", size) <= theirs.aic() + 0.01
    if ours.score("aic", size) > theirs.aic() - 0.01:
        assert (ours.copula.family, ours.copula.rotation) == (theirs.family.name, theirs.rotation)


@pytest.mark.parametrize("copula", TWO_PARAMETER, ids=lambda copula: copula.label)
def test_bb_and_tawn_fits_are_no_worse_than_pyvinecopulibs(copula):
    points = twin(copula).sample(400, seeds=[3])
    for family in ("bb1", "bb6", "bb7", "bb8", "tawn"):
        theirs = pv.Bicop.from_data(points, controls(pv.FitControlsBicop, [family]))
        ours = select_pair(*points.T, [family])
        assert ours.loglik == pytest.approx(twin(ours.copula).loglik(points), abs=1e-4)
        assert ours.loglik >= theirs.loglik() - 0.01


def test_negative_dependence_gets_a_quarter_turn_and_no_joint_crashes():
    points = twin(PairCopula("clayton", 90, (3.0,))).sample(1500, seeds=[1])
    found = select_pair(*points.T, CLASSIC_FAMILIES).copula
    assert found.rotation in (90, 270)
    assert found.tau == pytest.approx(-0.6, abs=0.03)  # −θ/(θ + 2)
    assert found.tail_dependence == (0, 0)


def test_tail_coefficients_follow_the_formulas():
    # 2 − 2^(1/θ), and 2·t_{ν+1}(−√((ν + 1)(1 − ρ)/(1 + ρ))), at Eo's (2025) estimates.
    gumbel, student = (
        PairCopula("gumbel", 180, (1.2551,)),
        PairCopula("student", 0, (0.5479, 7.3148)),
    )
    assert gumbel.tail_dependence == pytest.approx((0.263, 0), abs=5e-4)
    assert student.tail_dependence == pytest.approx((0.156, 0.156), abs=5e-4)


@pytest.mark.parametrize("decimals", [1, 12])
def test_kendalls_tau_equals_scipys(decimals):
    x, y = POINTS[:, 0].round(decimals), POINTS.sum(axis=1).round(decimals)
    assert kendall_tau(x, y) == pytest.approx(stats.kendalltau(x, y).statistic)


@pytest.mark.parametrize("family", ["clayton", "gumbel", "joe"])
def test_a_compiled_inverse_is_finite_at_every_edge_and_bound(family):
    u, p = np.meshgrid(*[np.array([1e-10, 1e-5, 0.5, 1 - 1e-5, 1 - 1e-10])] * 2)
    for theta in FAMILIES[family].bounds["θ"]:
        assert np.isfinite(PairCopula(family, 0, (theta,)).h_inverse(u, p)).all()

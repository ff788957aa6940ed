import numpy as np
import pytest
from scipy import stats

from tailrisk_core.dependence import comparison, tail_matrix
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.copulas.vine import Edge, Vine
from tailrisk_engine.specs import VineSpec


def path_vine(family, first, second, conditional):
    ends = ((0, 1, frozenset()), (1, 2, frozenset()), (0, 2, frozenset({1})))
    copulas = (PairCopula(family, 0, values) for values in (first, second, conditional))
    return Vine(3, tuple(Edge(*end, copula) for end, copula in zip(ends, copulas, strict=True)))


# With θ/(1 + θ) in its second tree, a Clayton vine is the three-dimensional Clayton copula.
CLAYTON = path_vine("clayton", (1.0,), (1.0,), (0.5,))
GAUSSIAN = path_vine("gaussian", (0.6,), (0.5,), (0.3,))


def clayton_lambda(q):
    return 1 / (2 - q), (2 * q - 1 + (1 - q) / (1 + q)) / q


def draw(vine, days, seed):
    return vine.sample(np.random.default_rng(seed).random((3, days)))


@pytest.mark.parametrize("q", [0.01, 0.05, 0.2])
def test_implied_lambda_has_its_closed_form_beyond_the_first_tree(q):
    rho = 0.6 * 0.5 + 0.3 * np.sqrt((1 - 0.6**2) * (1 - 0.5**2))
    normal = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([stats.norm.ppf(q)] * 2) / q
    for vine, exact in ((CLAYTON, clayton_lambda(q)), (GAUSSIAN, (normal, normal))):
        found = tail_matrix.implied(vine, q)
        assert (abs(found.value[:, 0, 2] - exact) < 4 * found.error[:, 0, 2]).all()
        assert found.error.max() < 0.012
    found = tail_matrix.implied(CLAYTON, q)
    assert found.value[:, 0, 1] == pytest.approx(clayton_lambda(q))
    assert found.limit[0, 0, 1] == 0.5
    assert np.isnan(found.limit[0, 0, 2])


@pytest.mark.slow
def test_intervals_cover_and_tests_have_their_size_and_power():
    truth, covered, lopsided, false_alarms, changes = np.array(clayton_lambda(0.05)), [], [], [], []
    for seed in range(120):
        found = tail_matrix.observed(draw(CLAYTON, 1200, seed), 0.05, samples=60)
        covered.append((truth >= found.low[:, 0, 1:].T) & (truth <= found.high[:, 0, 1:].T))
        lopsided.append(found.asymmetry_p[0, 2] < 0.05)
        false_alarms.append(
            tail_matrix.observed(draw(GAUSSIAN, 1200, seed), 0.05, 60).asymmetry_p[0, 1] < 0.05
        )
    print("coverage, power, size:", np.mean(covered), np.mean(lopsided), np.mean(false_alarms))
    assert 0.92 <= np.mean(covered) <= 0.985
    assert np.mean(lopsided) > 0.9
    assert np.mean(false_alarms) <= 0.1
    for other in (CLAYTON, GAUSSIAN):
        before, after, reach = tail_matrix.period_change(
            draw(CLAYTON, 4000, 1), draw(other, 4000, 2), 0.05
        )
        changes.append(abs(after - before)[1, 0, 1] > reach[1, 0, 1])
    assert changes == [False, True]


def test_vuong_and_clarke_prefer_the_true_vine_and_tie_with_itself():
    uniforms = draw(CLAYTON, 2000, 3)
    true, wrong = (
        fit_vine(uniforms, VineSpec(families=(name,))) for name in ("clayton", "gaussian")
    )
    for outcome in comparison.vuong_and_clarke(true, wrong, uniforms, "bic"):
        assert outcome.statistic > 0
        assert outcome.p_value < 0.001
    assert comparison.vuong_and_clarke(true, true, uniforms, "aic") == ((0, 1), (0, 1))
    assert comparison.goodness_of_fit(true, uniforms).p_value > 0.05
    assert comparison.goodness_of_fit(wrong, draw(CLAYTON, 10_000, 4)).p_value < 0.01


def test_truncation_and_the_independence_test_leave_edges_independent():
    uniforms = draw(path_vine("gaussian", (0.6,), (0.5,), (0.0,)), 1000, 5)
    for spec in (VineSpec(truncation=1), VineSpec(independence_test=True)):
        assert [e.copula.family == "indep" for e in fit_vine(uniforms, spec).edges] == [
            False,
            False,
            True,
        ]

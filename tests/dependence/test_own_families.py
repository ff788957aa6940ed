import numpy as np
import pytest
from scipy.special import ndtr

from tailrisk_core import Study, fit
from tailrisk_core.dependence.ranking import rank_families, standard_errors
from tailrisk_engine.copulas.distress import simulation_check
from tailrisk_engine.copulas.pair import FAMILIES, PairCopula, select_pair

# Joe (1997), with x = −log u and y = −log v.
FORMULAS = {
    "bb2": lambda u, v, x, y, t, d: (
        (1 + np.log(np.exp(d * (u**-t - 1)) + np.exp(d * (v**-t - 1)) - 1) / d) ** (-1 / t)
    ),
    "bb3": lambda u, v, x, y, t, d: np.exp(
        -((np.log(np.exp(d * x**t) + np.exp(d * y**t) - 1) / d) ** (1 / t))
    ),
    "bb4": lambda u, v, x, y, t, d: (
        (u**-t + v**-t - 1 - ((u**-t - 1) ** -d + (v**-t - 1) ** -d) ** (-1 / d)) ** (-1 / t)
    ),
    "bb5": lambda u, v, x, y, t, d: np.exp(
        -((x**t + y**t - (x ** (-t * d) + y ** (-t * d)) ** (-1 / d)) ** (1 / t))
    ),
}
OWN = [
    PairCopula(name, 0, values)
    for name, values in (
        ("bb2", (0.15, 1.5)),
        ("bb3", (1.3, 0.3)),
        ("bb4", (0.5, 0.8)),
        ("bb5", (1.3, 0.7)),
    )
]
each_family = pytest.mark.parametrize("copula", OWN, ids=lambda copula: copula.label)
U, V = np.random.default_rng(0).uniform(0.02, 0.98, (2, 300))


@each_family
def test_cdf_h_density_and_inverse_agree_with_the_formula(copula):
    def cdf(u, v):
        return FORMULAS[copula.family](u, v, -np.log(u), -np.log(v), *copula.parameters)

    np.testing.assert_allclose(copula.cdf(U, V), cdf(U, V), rtol=1e-10)
    np.testing.assert_allclose(
        copula.h(U, V), (cdf(U + 1e-6, V) - cdf(U - 1e-6, V)) / 2e-6, atol=1e-7
    )
    slope = (copula.h(U, V + 1e-6) - copula.h(U, V - 1e-6)) / 2e-6
    np.testing.assert_allclose(np.exp(copula.log_density(U, V)), slope, atol=1e-6)
    np.testing.assert_allclose(copula.h(U, copula.h_inverse(U, V)), V, atol=1e-7)


@each_family
def test_density_integrates_to_one_and_gives_tau(copula):
    x, y = np.meshgrid(*[np.linspace(-5, 5, 501)] * 2)
    mass = (
        np.exp(copula.log_density(ndtr(x), ndtr(y)) - (x * x + y * y) / 2) * 0.02**2 / (2 * np.pi)
    )
    assert mass.sum() == pytest.approx(1, abs=1e-4)
    assert copula.tau == pytest.approx(
        4 * (mass * copula.cdf(ndtr(x), ndtr(y))).sum() - 1, abs=1e-4
    )


@pytest.mark.parametrize("name", [name for name in FAMILIES if name.startswith(("bb", "tawn"))])
def test_values_are_finite_at_every_edge_and_bound(name):
    u, v = np.meshgrid(*[np.array([1e-10, 0.5, 1 - 1e-10])] * 2)
    for corner in (
        np.array(np.meshgrid(*FAMILIES[name].bounds.values()))
        .reshape(-1, 2 ** len(FAMILIES[name].bounds))
        .T
    ):
        copula = PairCopula(name, 0, tuple(corner))
        for function in (copula.cdf, copula.h, copula.h_inverse, copula.log_density):
            assert np.isfinite(function(u, v)).all(), (corner, function.__name__)


@each_family
def test_simulated_parameters_are_recovered_and_covar_passes_its_check(copula):
    u, noise = np.random.default_rng(1).random((2, 6000))
    v = copula.h_inverse(u, noise)
    # BB2's parameters lie on a curved ridge, so the truth is held to the likelihood region.
    gain = select_pair(u, v, [copula.family]).loglik - copula.log_density(u, v).sum()
    assert 0 <= 2 * gain < 13.8  # χ² with two degrees of freedom, at 99.9%
    share, error = simulation_check(copula, 0.05, 0.05)
    assert abs(share - 0.05) < 4 * error


def test_bb3_matches_culik():
    copula = PairCopula("bb3", 0, (1.0763, 0.0932))  # Čulík, Gurný and Gao, Table 2
    assert (copula.tau, copula.tail_dependence[1]) == pytest.approx((0.113, 0.096), abs=5e-4)


def test_a_gaussian_standard_error_has_its_closed_form():
    copula, (u, noise) = (
        PairCopula("gaussian", 0, (0.5,)),
        np.random.default_rng(2).random((2, 50_000)),
    )
    expected = 0.75 / np.sqrt(1.25 * 50_000)  # (1 − ρ²)/√(n(1 + ρ²))
    assert standard_errors(copula, u, copula.h_inverse(u, noise))[0] == pytest.approx(
        expected, rel=0.03
    )


def test_every_family_is_ranked_and_can_give_covar(prices):
    result = fit(Study(covar_family="bb3"), prices)
    assert len(rank_families(result.history.uniforms, 0, 1, "aic")) == 17
    assert result.tomorrow.law.pair(2, 0).family == "bb3"
    assert not result.covar.equals(fit(Study(), prices).covar)

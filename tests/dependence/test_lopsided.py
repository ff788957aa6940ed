"""The Student–Gumbel mixture, and what it and BB1 do for the recommended method."""

import numpy as np
import pytest
from scipy.stats import kendalltau

from tailrisk_core import Study, fit
from tailrisk_core.study.presets import METHODS
from tailrisk_engine.copulas.pair import PairCopula, select_pair
from tests.dependence.copulas import twin

EXAMPLES = [(0.6, 5.0, 2.2, 0.4), (0.9, 3.0, 4.0, 0.15), (-0.3, 9.0, 1.6, 0.5)]
each_mixture = pytest.mark.parametrize("parameters", EXAMPLES)
TWELVE = "KOSPI,SP500,SSE,NIKKEI225,HSI,FTSE100,DAX,CAC40,NASDAQ,DJIA,GOLD,SZSE_COMPONENT"


def parts(parameters):
    """pyvinecopulib's two copulas, each with its weight."""
    rho, nu, theta, w = parameters
    student, gumbel = PairCopula("student", 0, (rho, nu)), PairCopula("gumbel", 180, (theta,))
    return (1 - w, twin(student)), (w, twin(gumbel))


def drawn_by_the_library(parameters, days):
    (_, student), (w, gumbel) = parts(parameters)
    u, p, pick = np.random.default_rng(3).random((3, days))
    points = np.column_stack((u, p))
    return u, np.where(pick < w, gumbel.hinv1(points), student.hinv1(points))


@each_mixture
def test_the_mixture_is_the_weighted_sum_of_pyvinecopulibs_parts(parameters):
    copula = PairCopula("student-gumbel", 0, parameters)
    points = np.random.default_rng(0).uniform(0.001, 0.999, (400, 2))

    def mixed(value):
        return sum(w * value(part) for w, part in parts(parameters))

    u, v = points.T
    density = np.exp(copula.log_density(u, v))
    np.testing.assert_allclose(density, mixed(lambda x: x.pdf(points)), rtol=1e-5)
    np.testing.assert_allclose(copula.h(u, v), mixed(lambda x: x.hfunc1(points)), atol=1e-7)
    np.testing.assert_allclose(copula.cdf(u, v), mixed(lambda x: x.cdf(points)), atol=1e-6)
    assert copula.tail_dependence == pytest.approx(mixed(lambda x: np.diag(x.taildep)))


def test_the_inverse_holds_over_all_parameters_and_into_the_corners():
    random = np.random.default_rng(1)
    edge = np.array([1e-10, 1e-6, 0.5, 1 - 1e-6, 1 - 1e-10])
    for _ in range(40):
        parameters = tuple(random.uniform((-0.95, 2, 1, 0), (0.98, 50, 12, 1)))
        copula, (u, p) = PairCopula("student-gumbel", 0, parameters), random.random((2, 200))
        np.testing.assert_allclose(copula.h(u, copula.h_inverse(u, p)), p, atol=1e-6)
        for function in (copula.cdf, copula.h, copula.h_inverse, copula.log_density):
            assert np.isfinite(function(*np.meshgrid(edge, edge))).all(), parameters


@each_mixture
def test_a_simulated_mixture_is_chosen_and_recovered(parameters):
    truth = PairCopula("student-gumbel", 0, parameters)
    u, v = drawn_by_the_library(parameters, 20_000)
    found = select_pair(u, v, METHODS["recommended"]["families"])
    assert found.copula.family == "student-gumbel"
    assert found.loglik == pytest.approx(found.copula.log_density(u, v).sum(), rel=1e-5)
    gain = found.loglik - truth.log_density(u, v).sum()
    assert 0 <= 2 * gain < 18.5  # χ² with four degrees of freedom, at 99.9%
    assert found.copula.finite_tail_dependence(0.05) == pytest.approx(
        truth.finite_tail_dependence(0.05), abs=0.015
    )
    assert truth.tau == pytest.approx(kendalltau(u, v).statistic, abs=0.015)


def test_us_indices_get_the_mixture_of_an_independent_fit():
    # From arch, SciPy and pyvinecopulib alone: AIC −9,291.9, and λ(5%) of 0.73 and 0.68.
    edge = fit(Study(families="classic,student-gumbel")).history.dependence.own_edge(0, 1)
    assert 8 - 2 * edge.loglik == pytest.approx(-9291.9, abs=0.1)
    assert edge.copula.finite_tail_dependence(0.05) == pytest.approx((0.73, 0.68), abs=0.006)


def mean_tails(study):
    matrix = fit(study).history.tail_matrix
    pairs = (slice(None), *np.triu_indices(matrix.missed.shape[1], 1))
    model, data = matrix.model.value[pairs].mean(axis=1), matrix.data.value[pairs].mean(axis=1)
    return model, data, matrix.missed[pairs].any(axis=0).sum()


def test_the_recommended_sample_crashes_together_more_than_it_rallies():
    (lower, upper), _, _ = mean_tails(Study(method="recommended"))
    assert lower > upper + 0.02


def test_twelve_markets_tails_are_matched(real_prices):
    study = Study(method="recommended", data=real_prices, assets=TWELVE, start="2010-01-01")
    model, data, missed = mean_tails(study)
    assert model == pytest.approx(data, abs=0.01)
    assert missed <= 4

import subprocess
import sys
from decimal import Decimal, localcontext

import numba
import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import ndtri

from tailrisk_engine.numerics.bounded_search import maximise_logliks
from tailrisk_engine.numerics.lattice import BATCHES, batch_error, uniform_points
from tailrisk_engine.numerics.logs import log_complement
from tailrisk_engine.numerics.normal import normal_scores
from tailrisk_engine.numerics.special import exp, expm1, log, prompt_exp
from tailrisk_engine.numerics.student import t_cdf, t_quantile


@pytest.mark.parametrize("nu", [2.0, 2.05, 3.3, 8, 50, 500])
def test_student_functions_equal_scipys(nu):
    p = np.concatenate((np.logspace(-10, -1, 40), np.linspace(0.11, 0.999, 40)))
    exact = stats.t.ppf(p, nu)
    np.testing.assert_allclose(t_quantile(nu, p), exact, rtol=1e-6)
    np.testing.assert_allclose(t_cdf(nu, exact), p, rtol=1e-5)


def test_vectorised_functions_equal_numpys():
    x = np.concatenate((np.linspace(-700, 700, 999), np.logspace(-12, 0, 99)))
    each = numba.njit(lambda x, y: (exp(x), expm1(x), log(y)))
    found = list(map(each, x, np.exp(x)))
    exact = np.column_stack((np.exp(x), np.expm1(x), np.log(np.exp(x))))
    np.testing.assert_allclose(found, exact, rtol=1e-12)


def test_the_prompt_exponential_equals_numpys_over_its_whole_range():
    x = np.linspace(-16, 16, 9999)
    each = numba.njit(lambda x: prompt_exp(x))
    np.testing.assert_allclose(list(map(each, x)), np.exp(x), rtol=1e-15)


def test_lattice_is_unbiased_and_its_stated_error_is_its_real_one():
    estimates, errors = [], []
    for seed in range(200):
        batches = (uniform_points(2000, 3, (seed,)).sum(axis=0) < 1).reshape(BATCHES, -1)
        estimates.append(batches.mean())
        errors.append(batch_error(batches.mean(axis=1)))
    spread = np.std(estimates)
    assert abs(np.mean(estimates) - 1 / 6) < 4 * spread / np.sqrt(200)  # the simplex's volume
    assert np.mean(errors) == pytest.approx(spread, rel=0.2)
    assert spread < 0.6 * np.sqrt(1 / 6 * 5 / 6 / 2000)  # that of plain random points


def test_log_complement_keeps_its_digits_at_both_ends():
    x = -np.logspace(-40, 2.7, 60)
    with localcontext(prec=400):
        exact = [float((1 - Decimal(value).exp()).ln()) for value in x]
    np.testing.assert_allclose(log_complement(x), exact, rtol=1e-14)
    assert np.isfinite(log_complement(np.array([0.0, -1e6]))).all()


@pytest.mark.parametrize("highest", [5.0, 0.5])
def test_the_search_follows_a_narrow_ridge_to_the_bounded_least_squares(highest):
    noise = np.random.default_rng(3).normal(size=(3, 500))
    x = np.array([noise[0], noise[0] + 0.05 * noise[1]])
    y = 2 * x[0] - x[1] + noise[2]
    exact = optimize.lsq_linear(x.T, y, (-5, highest), tol=1e-14)
    best, loglik = maximise_logliks(
        lambda slopes: -((y - slopes @ x) ** 2) / 2, np.zeros((1, 2)), [(-5, highest)] * 2
    )
    np.testing.assert_allclose(best, exact.x, atol=1e-3)
    assert loglik == pytest.approx(-exact.cost, abs=1e-6)


def test_a_cached_kernel_runs_without_loading_the_compiler():
    script = (
        "import sys, numpy; from tailrisk_engine.copulas.kendall import kendall_tau;"
        "x = numpy.arange(9.0); print(kendall_tau(x, -x), 'numba.np.arraymath' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)  # compiles, if need be
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"-1.0", b"False"]


def test_normal_scores_are_scipys():
    small = 10.0 ** np.linspace(-200, -0.31, 4000)
    p = np.concatenate((small, 1 - small[small > 1e-15], np.linspace(0.01, 0.99, 999), [np.nan]))
    np.testing.assert_allclose(normal_scores(p), ndtri(p), rtol=1e-12, atol=1e-15)

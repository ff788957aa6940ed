import numba
import numpy as np
import pytest
from scipy import stats

from tailrisk_core.numerics.lattice import BATCHES, batch_error, uniform_points
from tailrisk_core.numerics.special import exp, expm1, log, prompt_exp
from tailrisk_core.numerics.student import t_cdf, t_quantile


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

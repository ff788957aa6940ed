import numpy as np
import pytest
from scipy.special import expit, logit, ndtr

from tailrisk_core import Study, fit
from tailrisk_core.dependence import dynamic
from tailrisk_core.dependence.pair import PairCopula, PairFit, select_pair
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_core.study.specs import VineSpec
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.dependence.copulas import EXAMPLES
from tests.markets import as_prices

MOVABLE = [x for x in EXAMPLES if dynamic.FAMILIES[x.family].moving and x.rotation < 180]


def patton_normal(days, seed=0):
    rng, rho, scores = np.random.default_rng(seed), np.full(days, 0.4), np.zeros((days, 2))
    for day in range(days):
        if day >= 10:
            rho[day] = np.tanh(
                (0.05 + 1.6 * rho[day - 1] + 0.45 * scores[day - 10 : day].prod(1).mean()) / 2
            )
        x, noise = rng.normal(size=2)
        scores[day] = x, rho[day] * x + np.sqrt(1 - rho[day] ** 2) * noise
    return scores, rho


@pytest.mark.parametrize("copula", MOVABLE, ids=lambda copula: copula.label)
def test_with_its_dynamics_off_a_copula_is_the_static_one(copula):
    u, noise = np.random.default_rng(0).random((2, 400))
    v, ranges = copula.h_inverse(u, noise), dynamic._ranges(copula.family)
    still = tuple(
        (logit((x - low) / (high - low)), 0.0, 0.0)
        for x, (low, high) in zip(copula.parameters, ranges, strict=False)
    )
    pair = dynamic.DynamicPair(PairFit(copula, 0), still, 0.3, 0)
    moving = pair.copula(pair.paths(pair.news(u, v)), slice(-1))
    np.testing.assert_allclose(moving.log_density(u, v), copula.log_density(u, v), atol=1e-9)
    np.testing.assert_allclose(moving.h(u, v), copula.h(u, v), atol=1e-9)
    static = select_pair(u, v, [copula.family])
    assert dynamic.fit_dynamic(static, u, v).loglik >= static.loglik - 1e-3


def fitted_path(uniforms, family):
    (edge,) = fit_vine(uniforms, VineSpec(families=(family,), dynamic=True)).edges
    assert edge.moves
    return edge.through_time(*uniforms)[0].parameters[0]


def test_a_gaussian_path_is_recovered():
    scores, rho = patton_normal(5000)
    assert np.abs(fitted_path(ndtr(scores.T), "gaussian") - rho).mean() < 0.2 * rho.std()


def test_a_clayton_path_is_recovered():
    points, theta = np.random.default_rng(1).random((2, 5000)), np.ones(5000)
    for day in range(10, 5000):
        theta[day] = 15 * expit(
            -1.2
            + 0.15 * theta[day - 1]
            - 7 * np.abs(np.diff(points[:, day - 10 : day], axis=0)).mean()
        )
        points[1, day] = PairCopula("clayton", 0, (theta[day],)).h_inverse(*points[:, day])
    assert np.abs(fitted_path(points, "clayton") - theta).mean() < 0.2 * theta.std()


def test_a_constant_copula_stays_static():
    u, noise = np.random.default_rng(2).random((2, 2000))
    uniforms = np.array([u, PairCopula("gumbel", 0, (1.6,)).h_inverse(u, noise)])
    assert not fit_vine(uniforms, VineSpec(criterion="bic", dynamic=True)).edges[0].moves


def test_the_dynamic_forecast_differs_and_never_looks_ahead():
    scores = patton_normal(900, seed=3)[0]
    returns = np.column_stack((scores, scores[:, 0] + np.random.default_rng(4).normal(size=900)))
    moving, static = (fit(Study(dynamic=x), as_prices(returns)) for x in (True, False))
    assert any(edge.moves for edge in moving.dependence.vine.edges)
    assert not moving.forecast.equals(static.forecast)
    assert_no_look_ahead(returns, dynamic=True, window=800, refit=8)

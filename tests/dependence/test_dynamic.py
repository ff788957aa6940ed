import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, logit, ndtr

from tailrisk_core import Study, fit
from tailrisk_core.chain import Chain
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_core.dependence.tables import time_variation_table
from tailrisk_core.dependence.time_variation import crash_path, moving_vine
from tailrisk_engine.copulas.dynamic import RECURSIONS, fit_dynamic
from tailrisk_engine.copulas.link import Link, moved
from tailrisk_engine.copulas.pair import FAMILIES, PairCopula, PairFit, select_pair
from tailrisk_engine.copulas.patton import Patton
from tailrisk_engine.copulas.score_driven import ScoreDriven
from tailrisk_engine.jobs.keys import content_key
from tailrisk_engine.numerics.bounded_search import maximise_mean
from tailrisk_engine.specs import VineSpec
from tailrisk_ui.dependence import time_views
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.dependence.copulas import EXAMPLES
from tests.markets import as_prices

MOVABLE = [x for x in EXAMPLES if FAMILIES[x.family].moving and x.rotation < 180]
MOVABLE.append(PairCopula("student-gumbel", 0, (0.5, 6.0, 1.8, 0.3)))
# Near the ends of the links, or beyond their usual ranges.
EXTREME = [
    PairCopula("gumbel", 180, (1.2,)),
    PairCopula("gumbel", 0, (20.0,)),
    PairCopula("clayton", 0, (1e-3,)),
    PairCopula("clayton", 0, (20.0,)),
    PairCopula("frank", 0, (0.01,)),
    PairCopula("gaussian", 0, (0.9999,)),
    PairCopula("bb1", 0, (0.5, 1.0)),
]

each_recursion = pytest.mark.parametrize("dynamics", RECURSIONS)


def drawn(copula, days, seed=0):
    u, noise = np.random.default_rng(seed).random((2, days))
    return u, copula.h_inverse(u, noise)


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


def test_every_family_that_can_move_has_an_example():
    assert {x.family for x in MOVABLE} == {name for name in FAMILIES if FAMILIES[name].moving}


@pytest.mark.parametrize("copula", MOVABLE + EXTREME, ids=lambda copula: copula.label)
def test_with_its_dynamics_off_a_copula_is_the_static_one(copula):
    u, v = drawn(copula, 400)
    still = tuple((x, 0.0, 0.0) for x in logit(Link.of(copula).share))
    for recursion in (Patton(copula, still, 0.3), ScoreDriven(copula, 0.0, 0.0, 0.9)):
        moving = moved(copula, [path[:-1] for path in recursion.paths(u, v)])
        near = {"atol": 1e-9 if copula in MOVABLE else 0.02}  # a link never quite reaches its end
        np.testing.assert_allclose(moving.log_density(u, v), copula.log_density(u, v), **near)
        np.testing.assert_allclose(moving.h(u, v), copula.h(u, v), **near)


@each_recursion
@pytest.mark.parametrize("copula", MOVABLE + EXTREME, ids=lambda copula: copula.label)
def test_a_likelihood_is_that_of_its_path_and_never_below_the_static_one(copula, dynamics):
    u, v = drawn(copula, 300)
    if copula in MOVABLE:
        v[100:200] = np.random.default_rng(1).random(100)  # something to follow
    static = select_pair(u, v, [copula.family])
    pair = fit_dynamic(static, u, v, dynamics)
    used = pair.copula(pair.paths(u, v), slice(-1))
    assert pair.loglik >= static.loglik
    assert pair.loglik == pytest.approx(used.log_density(u, v).sum(), abs=1e-4)
    assert pair.loglik > static.loglik + 0.1 or copula in EXTREME


def test_a_failed_search_leaves_the_static_fit(monkeypatch):
    copula = PairCopula("gumbel", 0, (1.2,))
    u, v = drawn(copula, 300)
    monkeypatch.setattr(Patton, "fit", lambda *_: Patton(copula, ((0.0, 2.0, 0.0),), 0.3))
    pair = fit_dynamic(PairFit(copula, copula.log_density(u, v).sum()), u, v, "patton")
    assert pair.loglik == pair.static.loglik
    assert pair.copula(pair.paths(u, v), -1) == copula


def test_a_search_that_meets_a_cliff_gives_the_value_of_its_own_point():
    for edge in np.linspace(0.1, 0.9, 9):

        def cliff(points, edge=edge):
            return np.where(points.sum(axis=1) < edge, -((points - 1) ** 2).sum(axis=1), -1e3)

        point, value = maximise_mean(cliff, np.zeros((1, 2)), [(-5, 5)] * 2)
        assert value == cliff(point[None])[0] >= -2


def student_by_score(days, mean, a, b, nu, seed=0):
    """With the score in closed form (Creal, Koopman and Lucas 2013)."""
    rng, f, rho, scores = np.random.default_rng(seed), mean, np.empty(days), np.empty((2, days))
    for day in range(days):
        r = rho[day] = np.tanh(f)
        x, noise = rng.normal(size=2) / np.sqrt(rng.chisquare(nu) / nu)
        x, y = scores[:, day] = x, r * x + np.sqrt(1 - r * r) * noise
        distance = (x * x + y * y - 2 * r * x * y) / (1 - r * r)
        f = mean + b * (f - mean) + a * (r + (nu + 2) * (x * y - r * distance) / (nu + distance))
    return stats.t.cdf(scores, nu), rho


def test_the_tabulated_score_is_the_closed_form():
    uniforms, rho = student_by_score(1000, 0.6, 0.08, 0.9, 6.0)
    recursion = ScoreDriven(PairCopula("student", 0, (np.tanh(0.5), 6.0)), 0.1, 0.08, 0.9)
    np.testing.assert_allclose(recursion.paths(*uniforms)[0][:-1], rho, atol=5e-4)


def test_score_driven_coefficients_are_recovered():
    uniforms, rho = student_by_score(6000, 0.5, 0.06, 0.96, 6.0)
    pair = fit_dynamic(select_pair(*uniforms, ["student"]), *uniforms, "score")
    ((mean, a, b),) = pair.recursion.coefficients
    assert mean == pytest.approx(0.5, abs=0.07)
    assert (a, b) == pytest.approx((0.06, 0.96), abs=0.015)
    assert pair.recursion.base.parameters[1] == pytest.approx(6, abs=1)
    assert np.abs(pair.paths(*uniforms)[0][:-1] - rho).mean() < 0.15 * rho.std()


@pytest.mark.parametrize("family", ["gaussian", "frank", "gumbel", "bb1", "student-gumbel"])
def test_the_score_follows_a_slow_swing_that_no_recursion_made(family):
    rho = 0.5 + 0.35 * np.sin(np.arange(3000) / 120)
    u, v = drawn(PairCopula("gaussian", 0, (rho,)), 3000)
    pair = fit_dynamic(select_pair(u, v, [family]), u, v, "score")
    assert np.corrcoef(pair.measured(lambda x: x.tau, u, v), np.arcsin(rho))[0, 1] > 0.8


@each_recursion
@pytest.mark.parametrize("family", ["student", "bb1"])
def test_an_interpolated_measure_is_each_days_own(family, dynamics):
    u, v = student_by_score(400, 0.6, 0.1, 0.95, 6.0)[0]
    pair = fit_dynamic(select_pair(u, v, [family]), u, v, dynamics)
    paths = pair.paths(u, v)
    exact = [pair.copula(paths, day).tau for day in range(400)]
    np.testing.assert_allclose(pair.measured(lambda x: x.tau, u, v), exact, atol=1e-3)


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


@each_recursion
def test_a_constant_copula_stays_static(dynamics):
    uniforms = np.array(drawn(PairCopula("gumbel", 0, (1.6,)), 2000, seed=2))
    spec = VineSpec(criterion="bic", dynamic=True, dynamics=dynamics)
    assert not fit_vine(uniforms, spec).edges[0].moves


@each_recursion
def test_the_dynamic_forecast_differs_and_never_looks_ahead(dynamics):
    scores = patton_normal(900, seed=3)[0]
    returns = np.column_stack((scores, scores[:, 0] + np.random.default_rng(4).normal(size=900)))
    studies = (Study(dynamic=x, dynamics=dynamics) for x in (True, False))
    moving, static = (fit(study, as_prices(returns)) for study in studies)
    kept = {
        type(x.dynamics.recursion)
        for x in moving.history.variant(dynamic=True).vine.edges
        if x.moves
    }
    assert kept == {RECURSIONS[dynamics]}
    assert not moving.forecast.equals(static.forecast)
    assert_no_look_ahead(returns, dynamic=True, dynamics=dynamics, window=800, refit=8)


def test_the_recursion_is_in_a_key_only_where_it_is_used():
    def key(**settings):
        return content_key(Chain.of(Study(**settings), ("A", "B")))

    assert key(dynamics="score") == key()
    assert key(dynamics="score", dynamic=True) != key(dynamic=True)


def test_the_basket_follows_a_common_correlation_that_doubles():
    rho, noise = np.repeat([0.35, 0.7], 1200), np.random.default_rng(5).normal(size=(4, 2400))
    returns = np.sqrt(rho) * noise[0] + np.sqrt(1 - rho) * noise[1:]
    path = crash_path(
        fit(Study(families="gaussian"), as_prices(returns.T)).history.dependence, "score", 0.05
    )
    corner = [stats.norm.ppf(0.05)] * 2
    truth = [
        stats.multivariate_normal(cov=[[1, x], [x, 1]]).cdf(corner) / 0.05 for x in (0.35, 0.7)
    ]
    assert (path.pairs, path.moving_pairs) == (3, 3)
    assert [path.daily[200:1200].mean(), path.daily[1400:].mean()] == pytest.approx(truth, abs=0.04)


def test_east_asia_moves_as_an_independent_fit_found(shared):
    result = fit(Study(preset="east-asia", data=shared / "data" / "prices"))
    patton, score = (
        time_variation_table(result.history.dependence, x, result.assets) for x in RECURSIONS
    )
    assert [x.split(",")[0] for x in score.edge] == [" – ".join(x) for x in result.edges.pair]
    for table in (patton, score):  # each family here has one recursion, so two more parameters
        assert (table.dynamic_aic <= table.static_aic + 4 + 1e-9).all()
    # KOSPI with the Nikkei, as in the project's reference values (METHODS.md).
    found = (patton.static_aic[2], patton.dynamic_aic[2], score.dynamic_aic[2])
    assert found == pytest.approx((-823.3, -850.4, -877.6), abs=0.06)
    recursion = moving_vine(result.history.dependence, "score").edges[2].dynamics.recursion
    assert (recursion.a, recursion.b) == pytest.approx((0.083, 0.849), abs=0.002)


def test_the_report_holds_the_charts_and_the_table():
    returns = stats.norm.ppf(student_by_score(700, 0.6, 0.12, 0.97, 8.0)[0].T)
    result = fit(Study(dynamics="score"), as_prices(returns))
    basket, tau, lower, table = time_views.parts(result.history)
    assert " moves: " in tau.sentence
    assert table.make()["Kept"].tolist() == ["Time-varying"]
    # With one pair, the basket is that pair.
    np.testing.assert_allclose(basket.make().data[-1].y, lower.make().data[-1].y)
    seen, *_, model = tau.make().data
    assert np.corrcoef(seen.y, model.y)[0, 1] > 0.9

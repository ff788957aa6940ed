"""Each model finds the parameters of data simulated from its own equations."""

from typing import get_args

import numpy as np
import pytest
from scipy import integrate, stats

from tailrisk_core import Study, TailriskError, fit
from tailrisk_core.margins import search
from tailrisk_engine.filters import dynamics
from tailrisk_engine.filters.estimation import estimate
from tailrisk_engine.filters.uncertainty import standard_errors
from tailrisk_engine.specs import Distribution, FilterSearch, FilterSpec
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.markets import as_prices, as_returns, garch_returns

DAYS = 12_000
# The true parameters; the next state from (state, shock, z); and the volatility of a state.
MODELS = {
    "garch": (
        {"omega": 0.05, "alpha": 0.1, "beta": 0.85},
        lambda s, e, z: 0.05 + 0.1 * e * e + 0.85 * s,
        np.sqrt,
    ),
    "gjr": (
        {"alpha": 0.03, "gamma": 0.12, "beta": 0.85},
        lambda s, e, z: 0.05 + (0.03 + 0.12 * (e < 0)) * e * e + 0.85 * s,
        np.sqrt,
    ),
    "igarch": (
        {"omega": 0.02, "alpha": 0.1, "beta": 0.9},
        lambda s, e, z: 0.02 + 0.1 * e * e + 0.9 * s,
        np.sqrt,
    ),
    "egarch": (
        {"omega": 0.02, "alpha": 0.15, "gamma": -0.1, "beta": 0.95},
        lambda s, e, z: 0.02 + 0.15 * (abs(z) - 0.79788) - 0.1 * z + 0.95 * s,
        lambda s: np.exp(s / 2),
    ),
    "aparch": (
        {"omega": 0.05, "alpha": 0.1, "gamma": 0.5, "beta": 0.88, "delta": 1.3},
        lambda s, e, z: 0.05 + 0.1 * (abs(e) - 0.5 * e) ** 1.3 + 0.88 * s,
        lambda s: s ** (1 / 1.3),
    ),
    "score": (
        {"delta": 0.01, "phi": 0.97, "kappa": 0.06, "kappa_star": 0.03},
        lambda s, e, z: 0.01 + 0.97 * s + 0.06 * t_score(z) + 0.03 * np.sign(-z) * (t_score(z) + 1),
        lambda s: np.exp(s) * np.sqrt(7 / 5),
    ),
    "none": ({"omega": 4.0}, lambda s, e, z: 4.0, np.sqrt),
}


def t_score(z, nu=7):
    w = z * z / (nu - 2)
    return ((nu + 1) * w / (1 + w) - 1) * (nu + 3) / (2 * nu)


def assert_recovered(y, spec, truth):
    found = estimate(y.reshape(len(y), -1), 0, spec)
    errors = standard_errors(found)
    assert not found.failure
    for name, value in truth.items():
        assert abs(found.parameters[name] - value) < 4 * errors[name] < max(abs(value), 0.1), name
    return found


@pytest.mark.parametrize("vol", MODELS)
def test_volatility_models(vol):
    truth, step, volatility = MODELS[vol]
    residuals = np.random.default_rng(1).standard_t(7, DAYS) * np.sqrt(5 / 7)
    state, y = 1.0, np.empty(DAYS)
    for day, z in enumerate(residuals):
        y[day] = volatility(state) * z
        state = step(state, y[day], z)
    found = assert_recovered(y + 0.05, FilterSpec(vol=vol), truth | {"mu": 0.05, "nu": 7})
    replayed = dynamics.volatility_paths(found, found.residuals[None, 500:520], day=500)[0]
    np.testing.assert_allclose(replayed, found.volatility[500:520], rtol=1e-9)


def test_stochastic_volatility():
    rng, state = np.random.default_rng(2), np.zeros(3 * DAYS)
    for day in range(1, len(state)):
        state[day] = 0.96 * state[day - 1] + rng.normal(0, np.sqrt(0.06))
    y = np.exp(state / 2) * rng.normal(size=len(state))
    assert_recovered(
        y, FilterSpec(vol="sv"), {"kappa": -1.2704, "phi": 0.96, "sigma2": 0.06}
    )  # E log z²


def test_arma_and_lead_lag_means():
    shocks = garch_returns(DAYS, 3, seed=3, rho=0.2) - 0.03
    y = np.zeros(DAYS)
    for day in range(2, DAYS):
        y[day] = 0.6 * y[day - 1] - 0.3 * y[day - 2] + shocks[day, 0] + 0.4 * shocks[day - 1, 0]
    assert_recovered(y, FilterSpec("arma", ar=2, ma=1), {"ar1": 0.6, "ar2": -0.3, "ma1": 0.4})
    shocks[1:, 0] += 0.3 * shocks[:-1, 2]
    shocks[-1, 2] = -80  # the leader's crash is passed on, however large
    assert estimate(shocks, 0, FilterSpec("lead-lag")).next_day.mean == pytest.approx(-24, abs=3)
    assert assert_recovered(shocks, FilterSpec("lead-lag"), {"lead2": 0.3}).spec.leaders == (2,)


@pytest.mark.parametrize(
    ("dist", "left", "right", "truth"),
    [
        ("skew-normal", stats.norm(), stats.norm(), {"lambda": -0.2}),
        ("skew-ged", stats.gennorm(1.4), stats.gennorm(1.4), {"nu": 1.4, "lambda": -0.2}),
        ("asymmetric-t", stats.t(3.5), stats.t(8), {"nu_left": 3.5, "nu_right": 8}),
        ("ast", stats.t(3.5), stats.t(8), {"nu_left": 3.5, "nu_right": 8, "lambda": -0.2}),
    ],
)
def test_laws(dist, left, right, truth):
    rng, mass = np.random.default_rng(4), (1 - truth.get("lambda", 0)) / 2
    sides = [
        share * half.pdf(0) * abs(half.rvs(3 * DAYS, random_state=rng))
        for share, half in ((-mass, left), (1 - mass, right))
    ]
    assert_recovered(
        np.where(rng.random(3 * DAYS) < mass, *sides), FilterSpec(vol="none", dist=dist), truth
    )


@pytest.mark.parametrize("dist", get_args(Distribution))
def test_each_law_is_a_standardised_density_that_inverts(dist):
    z = np.random.default_rng(5).standard_t(6, 3000)
    law = estimate((z - 0.3 * abs(z))[:, None], 0, FilterSpec(vol="none", dist=dist)).law

    def integral(power, end=np.inf):
        return integrate.quad(
            lambda x: x**power * np.exp(law.log_density(np.array(x))), -np.inf, end
        )[0]

    assert [integral(power) for power in range(3)] == pytest.approx([1, 0, 1], abs=1e-5)
    assert law.cdf(np.array([-1.3, 0.8])) == pytest.approx(
        [integral(0, -1.3), integral(0, 0.8)], abs=1e-6
    )
    p = np.linspace(1e-6, 1 - 1e-6, 501)
    np.testing.assert_allclose(law.cdf(law.quantile(p)), p, rtol=1e-5)


def test_persistence_and_news_impact_follow_the_gjr_formulas():
    found = estimate(garch_returns(2000), 0, FilterSpec())
    values, (shock, volatility) = found.parameters, dynamics.news_impact(found)
    assert found.persistence == pytest.approx(
        values["alpha"] + values["gamma"] / 2 + values["beta"]
    )
    assert (
        np.ptp(volatility**2 - (values["alpha"] + values["gamma"] * (shock < 0)) * shock**2) < 1e-9
    )


def test_the_grid_finds_the_true_model_and_never_ranks_a_failure(cli, tmp_path, monkeypatch):
    assert len(set(search.grid_specs("full"))) == 1920
    as_prices(garch_returns(6000, seed=1)).to_csv(tmp_path / "x.csv")
    failure = property(lambda fit: "did not converge" * (fit.spec.vol == "garch"))
    monkeypatch.setattr("tailrisk_engine.filters.fitted.Filter.failure", failure)
    run = cli("select", "--data", tmp_path / "x.csv", "--workers", 1)
    rows = run.out.splitlines()
    assert rows[1].startswith('1,"GJR(1,1)-t"')
    assert all(row.startswith(",") and "did not converge" in row for row in rows[-8:])
    assert "A:select=off+mean=constant+vol=gjr+dist=t" in run.err


@pytest.mark.parametrize(
    "settings",
    [
        {"mean": "lead-lag"},
        {"select": "bic", "refit": 9},
        {"vol": "sv"},
        {"vol": "score", "mean": "arma"},
        {"vol": "none", "interior": "kernel"},
    ],
    ids=str,
)
def test_no_margin_looks_ahead(settings):
    returns = garch_returns(300, 3, seed=7)
    returns[1:, 0] += 0.5 * returns[:-1, 1]
    assert_no_look_ahead(returns, **settings)


def test_each_asset_may_have_its_own_margin(prices):
    margins = fit(Study(asset_models="B:vol=egarch+tail=0.2,C:tails=off"), prices).history.margins
    assert [margin.filter.spec.vol for margin in margins.values()] == ["gjr", "egarch", "gjr"]
    assert (margins["B"].tails.lower.share, margins["C"].tails) == (0.2, None)
    with pytest.raises(TailriskError, match="for B: Bad vol"):
        Study(asset_models="B:vol=figarch")
    with pytest.raises(TailriskError, match="names Z"):
        fit(Study(asset_models="Z:vol=garch"), prices)


@pytest.mark.parametrize("days", [300, 2000])  # the second is searched on two threads
def test_the_automatic_choice_is_the_best_of_the_quick_grid(days):
    returns, specs = as_returns(garch_returns(days, seed=4)), search.grid_specs("quick")
    scores = search.score_specs(returns, 0, specs)["aic"]
    assert search.choose_spec(returns, 0, FilterSearch("aic")) == specs[np.nanargmin(scores)]

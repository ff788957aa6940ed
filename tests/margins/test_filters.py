import itertools
import warnings

import numpy as np
import pytest

from tailrisk_core.margins.filtering import fit_filter
from tailrisk_core.margins.handover import to_arch, unfitted_model
from tailrisk_engine.filters import engine, volatility as models
from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.estimation import estimate
from tailrisk_engine.filters.uncertainty import standard_errors
from tailrisk_engine.specs import FilterSpec
from tests.markets import as_returns, garch_returns

SERIES = 1.7 * garch_returns(900, seed=3)
SPECS = [
    *(
        FilterSpec(vol=vol, dist=dist)
        for vol, dist in itertools.product(
            ("garch", "gjr", "egarch"), ("normal", "t", "skew-t", "ged")
        )
    ),
    FilterSpec("zero"),
    FilterSpec("ar1", ar=1),
    FilterSpec("arma", "garch", ar=3, p=2, q=1),
    FilterSpec(vol="gjr", p=2, q=2),
    FilterSpec(vol="egarch", p=2, q=2),
    FilterSpec(vol="aparch"),
    FilterSpec("ar1", "aparch", "skew-t", ar=1, p=2, q=2),
]
BEYOND_ARCH = [
    *(FilterSpec(vol="score", dist=dist) for dist in ("normal", "t", "skew-ged", "ast")),
    *(FilterSpec(dist=dist) for dist in ("skew-normal", "skew-ged", "asymmetric-t", "ast")),
    FilterSpec("arma", ar=3, ma=3),
    FilterSpec("arma", "egarch", ar=0, ma=1),
]
RESTRICTED = [FilterSpec(vol="igarch", p=2, q=2), FilterSpec(vol="none")]


def in_arch(y, spec):
    returns = as_returns(y)
    return unfitted_model(estimate(returns.values, 0, spec), returns)


@pytest.mark.parametrize("spec", SPECS + RESTRICTED, ids=models.label)
def test_likelihood_and_forecast_equal_archs(spec):
    ours = estimate(SERIES, 0, spec)
    theirs = to_arch(ours, as_returns(SERIES))
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=1e-6)
    np.testing.assert_allclose(ours.residuals, theirs.std_resid.iloc[spec.ar :], atol=1e-8)
    np.testing.assert_allclose(ours.volatility, theirs.conditional_volatility.iloc[spec.ar :])
    forecast = theirs.forecast()
    assert ours.next_day.mean == pytest.approx(forecast.mean.iloc[-1, 0], abs=1e-9)
    assert ours.next_day.volatility**2 == pytest.approx(forecast.variance.iloc[-1, 0])


@pytest.mark.parametrize("spec", SPECS + RESTRICTED + BEYOND_ARCH, ids=models.label)
def test_gradient_matches_finite_differences(spec):
    fit = estimate(SERIES, 0, spec)
    at = 0.8 * fit.free + 0.2 * fit.problem.starts[0] + 1e-3

    def value(free):
        return engine.evaluate(fit.problem.model, fit.sample, free)[0]

    numerical = [(value(at + h) - value(at - h)) / 2e-7 for h in 1e-7 * np.eye(len(at))]
    exact = engine.evaluate(fit.problem.model, fit.sample, at)[1]
    np.testing.assert_allclose(exact, numerical, rtol=1e-4, atol=2e-4)


@pytest.mark.parametrize("vol", ["garch", "gjr", "egarch"])
def test_optimum_is_no_worse_than_archs_under_the_same_bounds(vol):
    spec = FilterSpec(vol=vol)
    for start in range(0, 650, 80):
        window = SERIES[start : start + 250]
        model = in_arch(window[:, 0], spec)
        if vol == "egarch":
            model.volatility.bounds = lambda _: [(-10, 10), (0, 2), (-1, 1), (0, 0.995)]
        with warnings.catch_warnings(action="ignore"):
            theirs = model.fit(disp="off", show_warning=False)
        assert estimate(window, 0, spec).loglik >= theirs.loglikelihood - 1e-3


def test_igarch_is_archs_garch_with_weights_that_sum_to_one():
    ours = estimate(SERIES, 0, FilterSpec(vol="igarch"))
    values = [ours.parameters[name] for name in ("mu", "omega", "alpha", "beta", "nu")]
    assert values[2] + values[3] == pytest.approx(1)
    theirs = in_arch(SERIES[:, 0], FilterSpec(vol="garch")).fix(values)
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=1e-6)


def test_standard_errors_equal_archs_robust_ones():
    spec = FilterSpec(vol="garch")
    theirs = in_arch(SERIES[:, 0], spec).fit(disp="off").std_err
    ours = standard_errors(estimate(SERIES, 0, spec))
    np.testing.assert_allclose(list(ours.values()), theirs, rtol=0.02)


@pytest.mark.parametrize("scale", [0.01, 100])
def test_fit_does_not_depend_on_the_unit(scale):
    usual, scaled = (estimate(SERIES * x, 0, FilterSpec()) for x in (1, scale))
    assert not scaled.failure
    assert scaled.next_day.volatility == pytest.approx(scale * usual.next_day.volatility, rel=1e-4)


def test_volatility_updates_between_refits():
    fit = estimate(SERIES[:800], 0, FilterSpec())
    theirs = in_arch(SERIES[:850, 0], fit.spec).fix(list(fit.parameters.values())).forecast()
    assert fit.course(OwnDays(SERIES[:850])).next_day.volatility ** 2 == pytest.approx(
        theirs.variance.iloc[-1, 0]
    )


def test_failed_fit_falls_back_and_says_so(monkeypatch):
    monkeypatch.setattr(engine, "maximise", lambda *_: (1.0, False))
    fit = fit_filter(as_returns(SERIES[:301]), 0, FilterSpec())
    assert "did not converge" in fit.warnings[0]
    assert "moving average" in fit.warnings[0]
    assert 0.3 < fit.next_day.volatility < 10

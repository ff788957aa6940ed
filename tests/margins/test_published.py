"""Margins against the papers, on the reference prices."""

import pytest

from tailrisk_core import Study, backtest, fit

PARK_LEE = {"preset": "six-markets"}


def margins(real_prices, **settings):
    return fit(Study(data=real_prices, **settings)).history.margins


def test_stochastic_volatility_matches_eos_appendix(real_prices):
    printed = {  # κ, φ, σ² and the quasi-log-likelihood
        "KOSPI": (-1.867, 0.962, 0.0534, -4376.88),
        "SP500": (-1.910, 0.967, 0.0934, -4326.78),
        "SSE": (-1.467, 0.989, 0.0185, -4338.70),
        "NIKKEI225": (-1.265, 0.950, 0.0726, -4309.35),
    }
    for name, margin in margins(
        real_prices, preset="east-asia", end="2022-09-30", vol="sv"
    ).items():
        found = [margin.filter.parameters[key] for key in ("kappa", "phi", "sigma2")]
        found.append(margin.filter.quasi_loglik)
        # The gaps that an independent Kalman filter leaves, plus half a printed digit.
        for ours, theirs, gap in zip(
            found, printed[name], (0.0015, 0.0045, 0.0075, 0.65), strict=True
        ):
            assert ours == pytest.approx(theirs, abs=gap), name


def test_score_driven_estimates_match_a_reproduction_of_park_and_lee(real_prices):
    # Recomputed with SciPy on these 3,060 days; Park and Lee (2022) have 2,998.
    expected = {
        "KOSPI": (0.987, 0.060, 0.498, 0.026, 3.64, 11.5),
        "SP500": (0.970, 0.083, 0.500, 0.074, 3.29, 13.1),
    }
    found = margins(real_prices, **PARK_LEE, vol="score", dist="ast")
    for name, values in expected.items():
        ours = [
            found[name].filter.parameters[key]
            for key in ("phi", "kappa", "alpha", "kappa_star", "nu_left", "nu_right")
        ]
        assert ours[:4] == pytest.approx(values[:4], abs=0.008), name
        assert ours[4:] == pytest.approx(values[4:], rel=0.1), name


def test_the_cac_40_matches_chebbi_and_hedhli(real_prices):
    dates = {"start": "2005-01-03", "end": "2014-12-31"}
    found = margins(real_prices, assets="CAC40", mean="ar1", dist="skew-t", **dates)["CAC40"].filter
    ours = [found.parameters[key] for key in ("ar1", "gamma", "beta", "lambda")]
    assert ours == pytest.approx(
        [-0.069, 0.185, 0.892, -0.125], abs=0.002
    )  # by arch, on these days
    assert ours == pytest.approx([-0.071, 0.196, 0.887, -0.114], abs=0.015)  # as printed
    assert found.parameters["nu"] == pytest.approx(10.27, abs=0.05)


def test_raw_tails_match_park_and_lee(real_prices):
    values = {"lower_threshold": -0.9, "upper_threshold": 0.9}
    tails = margins(real_prices, **PARK_LEE, vol="none", **values)["KOSPI"].tails
    ours = [*vars(tails.upper.gpd).values(), *vars(tails.lower.gpd).values()]
    assert ours == pytest.approx([0.175, 0.707, 0.231, 0.839], abs=0.002)  # by SciPy, on these days
    assert ours == pytest.approx([0.196, 0.709, 0.224, 0.854], abs=0.025)  # as printed


@pytest.mark.parametrize("vol", ["aparch", "igarch", "score", "sv", "none"])
@pytest.mark.slow
def test_no_model_gives_an_absurd_forecast(real_prices, vol):
    result = backtest(Study(preset="east-asia", data=real_prices, vol=vol, compare=()), workers=1)
    var = result.forecasts.query("model == 'study' and level == 0.99")["var"]
    assert len(var) == 485
    assert var.between(0.5, 15).all()


@pytest.mark.slow
def test_lead_lag_lowers_the_quantile_loss(real_prices):
    study = Study(
        data=real_prices, assets="KOSPI,SP500,SSE,NIKKEI225", start="2000-01-01",
        test_start="2005-01-01", window=1000, refit=20, levels=[0.975], compare=(),
    )  # fmt: skip
    losses = {}
    for mean in ("constant", "lead-lag"):
        rows = backtest(study.replace(mean=mean), workers=1).forecasts.query("model == 'study'")
        miss = (rows["return"] + rows["var"]).dropna()
        losses[mean] = (miss * (0.025 - (miss < 0))).mean()
    print(f"lead-lag gains {1 - losses['lead-lag'] / losses['constant']:.2%} over {len(miss)} days")
    assert losses["lead-lag"] < losses["constant"]

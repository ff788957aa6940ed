"""The range filter and the ridge mean, against their definitions written out in plain pandas."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tailrisk_core import Study, backtest, fit
from tailrisk_core.study.formats import from_visitor, to_query
from tailrisk_engine.filters import engine
from tailrisk_engine.filters.dynamics import volatility_paths
from tailrisk_engine.filters.uncertainty import standard_errors
from tests.markets import as_prices, garch_returns

RECOMMENDED = Study(method="recommended", assets="A,B", window=250, draws=1000)
PRIORS = np.array(
    [[0.72, 0.02, 0.15, 0.12, 0.07, 0.8, 0.13], [0.08, 0.03, 0.04, 0.05, 0.02, 0.25, 0.05]]
)


def market(days=500, seed=0, holidays=True):
    """A and B with highs and lows, and the two signals. B follows the S&P 500 a day later."""
    rng, returns = np.random.default_rng(seed), garch_returns(days, 3, seed)
    returns[1:, 1] += 0.5 * returns[:-1, 2]
    close = as_prices(returns).rename(columns={"C": "SP500"})
    size = pd.DataFrame(np.abs(returns)).ewm(alpha=0.2).mean().to_numpy() / 100
    high, low = (close * np.exp(sign * size * rng.exponential(size=size.shape)) for sign in (1, -1))
    close["VIX"] = 2000 * size[:, 2]
    if holidays:
        close = close.mask(rng.random(close.shape) < 0.04)
    return pd.concat({"Close": close, "High": high, "Low": low}, axis=1)


def ema(x, decay):
    started = pd.Series([np.mean(x[:20]), *x])
    return started.ewm(alpha=1 - decay, adjust=False).mean().to_numpy()[1:]


def written_out(prices):
    """Each day's x, and σ as a function of the parameters, for A with a zero mean."""
    close = prices["Close", "A"]
    x = 100 * np.diff(np.log(close))
    raw = (100 * np.log(prices["High", "A"] / prices["Low", "A"]) / np.sqrt(4 * np.log(2)))[1:]
    ranges, recent = [], raw[:20].clip(upper=3 * sorted(raw[:20])[10]).mean()
    for value, move in zip(raw, x, strict=True):
        ranges.append(min(value, max(3 * recent, abs(move))))
        recent = 0.94 * recent + 0.06 * ranges[-1]
    drivers = np.array([np.ones(len(x)), ranges, ema(ranges, 0.97), np.maximum(-x, 0)])
    drivers *= np.abs(x).mean() / drivers.mean(axis=1, keepdims=True)
    logs = np.log(prices["Close", "VIX"].to_numpy())
    fear = np.append(0, (logs - ema(logs, 0.95))[1:])

    def volatility(theta):
        s = [np.sqrt(np.average(x[:75] ** 2, weights=0.94 ** np.arange(75)))]
        for news in theta[1:5] @ drivers:
            s.append(theta[0] * s[-1] + news)
        return np.array(s) * np.exp(theta[5] * fear)

    return x, volatility


def test_the_range_filter_is_its_definition_at_the_posteriors_mode():
    prices = market(holidays=False)
    ours = fit(RECOMMENDED.replace(mean="zero"), prices).history.margins["A"].filter
    x, volatility = written_out(prices)

    def loglik(theta):
        nu, sigma = 1 / theta[6], volatility(theta)[:-1]
        return stats.t.logpdf(x, nu, scale=sigma * np.sqrt((nu - 2) / nu)).sum()

    np.testing.assert_allclose([*ours.volatility, ours.next_day.volatility], volatility(ours.free))
    assert ours.loglik == pytest.approx(loglik(ours.free))
    best = optimize.minimize(
        lambda theta: -loglik(theta) - stats.norm.logpdf(theta, *PRIORS).sum(),
        PRIORS[0],
        bounds=[(0, 0.995), (1e-4, 2), (0, 2), (0, 2), (0, 2), (-3, 3), (0.01, 0.4)],
    )
    assert ours.free == pytest.approx(best.x, abs=2e-3)


@pytest.mark.parametrize("settings", [{}, {"mean": "arma", "dist": "skew-t"}, {"dist": "ged"}])
def test_its_gradient_matches_finite_differences(settings):
    found = fit(RECOMMENDED.replace(**settings), market()).history.margins["B"].filter
    at = found.free + 0.01

    def value(free):
        return engine.evaluate(found.problem.model, found.sample, free)

    numerical = [(value(at + h)[0] - value(at - h)[0]) / 2e-7 for h in 1e-7 * np.eye(len(at))]
    np.testing.assert_allclose(value(at)[1], numerical, rtol=1e-4, atol=2e-4)
    assert not found.warnings
    assert np.isfinite(list(standard_errors(found).values())).all()


def test_the_ridge_mean_is_penalised_weighted_least_squares():
    prices = market(holidays=False)
    result = fit(RECOMMENDED, prices)
    ours = result.history.margins["B"].filter
    r = 100 * np.log(prices["Close"][["A", "B", "SP500"]]).diff().to_numpy()[1:]
    r[0, 2] = 0  # a signal's first move is not known
    weights = 1 / (ema(r[:, 1] ** 2, 0.94)[:-1] + (r[:, 1] ** 2).mean() / 4)
    x, y = r[:-1], r[1:, 1]
    centre, level = (np.average(z, axis=0, weights=weights) for z in (x, y))
    rows = np.sqrt(weights)[:, None] * (x - centre)
    penalty = np.diag(np.sqrt(0.2 * (rows**2).sum(axis=0)))
    targets = np.append(np.sqrt(weights) * (y - level), np.zeros(3))
    slopes = np.linalg.lstsq(np.vstack((rows, penalty)), targets)[0]
    assert result.returns.series == ("A", "B", "SP500")
    assert ours.design.ridge.slopes == pytest.approx(slopes)
    assert slopes[2] > 4 * standard_errors(ours)["lead2"] > 0.1
    assert ours.next_day.mean == pytest.approx(level + (r[-1] - centre) @ slopes)


def test_a_leaders_rally_lifts_the_mean_by_one_deviation_at_most():
    prices = market(holidays=False)
    prices.loc[prices.index[-1], ("Close", "SP500")] *= 1.3
    day = fit(RECOMMENDED, prices).history.margins["B"].filter.next_day
    assert day.mean == day.volatility


def test_along_a_path_shocks_stand_in_for_ranges_and_fear_fades():
    found = (
        fit(RECOMMENDED.replace(mean="zero"), market(holidays=False)).history.margins["A"].filter
    )
    z = np.random.default_rng(0).choice(found.residuals, (4000, 20))
    paths = volatility_paths(found, z)
    assert paths[:, 0] == pytest.approx(found.next_day.volatility)
    assert 0.7 < paths[:, -1].mean() / found.volatility.mean() < 1.4
    fall, rise = volatility_paths(found, np.array([[-3.0, 0], [3.0, 0]]))[:, 1]
    assert fall > rise > found.next_day.volatility


@pytest.mark.parametrize(
    "columns",
    [
        ("Close", ["A", "B"]),
        ("High", ["A", "B"]),
        ("Low", ["A"]),
        ("Close", ["VIX"]),
        ("Close", ["SP500"]),
    ],
)
def test_no_forecast_sees_its_own_days_closes_highs_lows_or_signals(columns):
    prices, (kind, names) = market(320), columns
    other, day = prices.copy(), prices.index[300]
    for name in names:
        other[kind, name] *= np.where(other.index < day, 1, 0.97 if kind == "Low" else 1.05)
    study = RECOMMENDED.replace(test_start=prices.index[290].date(), compare="classic,dynamic=true")
    before, after = (backtest(study, x, workers=1) for x in (prices, other))
    early = before.dates <= day.to_datetime64()
    for model, track in before.tracks.items():
        for name in ("var", "es", "covar"):
            ours, theirs = getattr(track, name), getattr(after.tracks[model], name)
            np.testing.assert_array_equal(ours[early], theirs[early], f"{model} {name}")
    assert not np.array_equal(before.tracks["study"].var[~early], after.tracks["study"].var[~early])


@pytest.mark.parametrize(("kind", "factor"), [("High", 1000), ("Low", 1e-6), ("Low", -1)])
@pytest.mark.parametrize("row", [45, 200, 305])
def test_one_absurd_high_or_low_moves_no_var_by_half(kind, factor, row):
    prices = market(320, holidays=False)
    other = prices.copy()
    other.loc[prices.index[row], (kind, "A")] *= factor
    study = RECOMMENDED.replace(test_start=prices.index[290].date(), compare=())
    before, after = (backtest(study, x, workers=1).tracks["study"].var for x in (prices, other))
    assert 0 < np.abs(after / before - 1).max() < 0.5


@pytest.mark.parametrize("refit", [1, 50])
def test_tomorrows_figure_is_the_backtests_last_row(refit):
    study, prices = RECOMMENDED.replace(draws=100_000, refit=refit, compare=()), market(340)
    study = study.replace(test_start=prices.index[-22].date())
    today, tested = fit(study, prices), backtest(study, prices, workers=1).tracks["study"]
    assert today.forecast["var"].to_numpy() == pytest.approx(tested.var[-1, 0], rel=1e-12)
    all_rows = fit(study.replace(basis="all"), prices)
    assert (len(today.tomorrow.rows), len(all_rows.tomorrow.rows)) == (250, len(today.returns))
    ten_days = fit(study.replace(horizon=10), prices).portfolio["var"] / today.forecast["var"]
    assert ten_days.between(2, 5).all()


def test_without_ranges_or_signals_it_runs_and_says_what_is_lost():
    prices = market()
    assert not [x for x in fit(RECOMMENDED, prices).warnings if "signal" in x or "highs" in x]
    bare = " ".join(fit(RECOMMENDED, prices["Close"][["A", "B"]]).warnings)
    for lost in ("highs and lows for A, B", "signal VIX is not to be had", "signal SP500 is not"):
        assert lost in bare
    prices.loc[prices.index[-30] :, ("Close", "VIX")] = np.nan
    stale = fit(RECOMMENDED, prices)
    assert any(x.startswith("The signal VIX ends on") for x in stale.warnings)
    assert not stale.returns.evidence.fear[-20:].any()
    assert backtest(RECOMMENDED, prices.drop(columns=("Close", "VIX"))).study.signals == ("SP500",)


def test_a_failed_range_filter_falls_back_and_says_so(monkeypatch):
    monkeypatch.setattr(engine, "maximise", lambda *_: (1.0, False))
    assert "A: ridge range-t did not converge" in " ".join(
        fit(RECOMMENDED, market(seed=5)).warnings
    )


def test_a_method_is_only_a_set_of_defaults():
    study = Study(preset="east-asia", method="recommended", vol="garch")
    assert (study.align, study.mean, study.vol, study.window) == (
        "every-day",
        "ridge",
        "garch",
        250,
    )
    assert study.replace(method="classic") == Study(preset="east-asia")
    assert Study().replace(method="recommended") == Study(method="recommended")
    assert from_visitor(to_query(study), Study()) == study
    assert Study(method="recommended", signals="none").signals == ()


def test_the_forecasts_vine_follows_the_latest_days_and_the_views_all():
    returns = np.vstack((garch_returns(750, 2, 1, rho=0.0), garch_returns(250, 2, 2, rho=0.8)))
    result = fit(RECOMMENDED.replace(basis="all", copula="vine"), as_prices(returns))
    tau = 2 / np.pi * np.arcsin(0.8)
    assert result.tomorrow.law.pair(0, 1).tau < tau / 2  # CoVaR keeps every day
    assert result.tomorrow.vine.edges[0].copula.tau == pytest.approx(tau, abs=0.08)
    assert result.edges["tau"][0] < tau / 2


@pytest.mark.parametrize("name", ["VIX", "SP500"])
@pytest.mark.parametrize("factor", [0.1, 10])
def test_a_signals_slipped_decimal_point_is_passed_over_and_named(name, factor):
    prices = market(holidays=False)
    other = prices.copy()
    other.loc[prices.index[-1], ("Close", name)] *= factor
    before, after = (fit(RECOMMENDED, x) for x in (prices, other))
    assert after.forecast["var"].to_numpy() == pytest.approx(before.forecast["var"], rel=0.25)
    assert any(x.startswith(f"{name} has an impossible move") for x in after.warnings)


@pytest.mark.parametrize("end", ["2021-06-15", "2021-08-13", "2021-11-12"])
def test_an_absurd_low_in_a_calm_market_moves_no_var_by_half(shared, end):
    files = {x: shared / "data" / "ohlc" / f"{x}.csv" for x in ("CAC40", "VIX", "SP500")}
    tables = {x: pd.read_csv(file, index_col=0, parse_dates=True) for x, file in files.items()}
    prices = pd.concat(tables, axis=1, sort=True).swaplevel(axis=1).sort_index(axis=1)["2018":end]
    other = prices.copy()
    other.loc[end, ("Low", "CAC40")] *= 0.01
    study = Study(method="recommended", assets="CAC40")
    before, after = (fit(study, x) for x in (prices, other))
    assert (after.forecast["var"] / before.forecast["var"]).between(1, 1.5).all()
    assert not any("impossible" in warning for warning in before.warnings)

"""The every-day calendar, what the others lose, and data that are not daily."""

import numpy as np
import pandas as pd
import pytest

from tailrisk_core import Study, TailriskError, backtest, fit
from tailrisk_core.returns.alignment import study_returns
from tests.markets import as_prices, garch_returns, simulated_prices

EVERY_DAY = Study(align="every-day", window=250, draws=1000)


def with_holidays(prices, seed=0):
    return prices.mask(np.random.default_rng(seed).random(prices.shape) < 0.06)


def warned(study, prices, *words):
    return any(all(x in text for x in words) for text in study_returns(study, prices).warnings)


def test_rows_and_spans_follow_the_definition():
    prices = simulated_prices(300, 2)
    prices.loc["2010-03-04":"2010-03-08", "B"] = np.nan  # Thursday to Monday
    prices.loc[pd.Timestamp("2010-03-13"), "A"] = 99.0  # a Saturday
    returns = study_returns(EVERY_DAY, prices)
    spans = pd.DataFrame(returns.calendar.spans[:-1], returns.dates)["2010-03-03":"2010-03-15"]
    assert spans[1].tolist() == [1, 0, 0, 0, 2.5, 1, 1, 1, 0, 1]
    assert (spans[0] == 1).all()
    assert returns.values.sum(axis=0) == pytest.approx(
        100 * np.log(prices.loc["2011-02-25"] / prices.iloc[0])
    )
    assert (returns.values[returns.calendar.spans[:-1] == 0] == 0).all()


@pytest.mark.parametrize("settings", [{}, {"mean": "arma", "vol": "egarch"}, {"select": "bic"}])
def test_a_market_is_filtered_as_if_it_were_alone(settings):
    prices = with_holidays(simulated_prices(700, 2))
    prices.iloc[:300, 1] = np.nan  # a late listing
    study = EVERY_DAY.replace(**settings)
    together, alone = (fit(study, x).history.margins["A"].filter for x in (prices, prices[["A"]]))
    assert len(together.residuals) == prices["A"].count() - 1 - together.spec.first_row
    assert together.parameters == pytest.approx(alone.parameters, rel=1e-4, abs=1e-6)


def test_the_filter_runs_on_shocks_over_root_n():
    from arch import arch_model

    prices = with_holidays(simulated_prices(900, 1)).dropna()
    days = prices.index.to_numpy().astype("datetime64[D]")
    x = (
        100
        * np.diff(np.log(prices["A"]))
        / np.sqrt(1 + (np.busday_count(days[:-1], days[1:]) - 1) / 2)
    )
    ours = fit(EVERY_DAY.replace(mean="zero"), prices).history.margins["A"].filter
    theirs = arch_model(x, mean="Zero", o=1, dist="t").fix(list(ours.parameters.values()))
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=1e-6)


def test_no_forecast_looks_ahead_and_a_closed_market_risks_nothing():
    returns = garch_returns(300, 3, seed=7)
    other = np.vstack((returns[:288], 3 * garch_returns(12, 3, seed=8) - 1))
    other[288:, 0] = 0  # its price stands still from then on
    dates = as_prices(returns).index
    rivals = "all,mean=lead-lag,dynamic=true,vol=sv,vol=none"
    study = EVERY_DAY.replace(test_start=dates[-25].date(), compare=rivals)
    prices = [with_holidays(as_prices(x)) for x in (returns, other)]
    before, after = (backtest(study, x, workers=1) for x in prices)
    early = before.dates <= dates[288].to_datetime64()
    closed = prices[0].reindex(before.dates[:-1]).isna().to_numpy()
    assert closed.any()
    for model, track in before.tracks.items():
        for name in ("var", "es", "covar", "exact_var"):
            ours, theirs = getattr(track, name), getattr(after.tracks[model], name)
            np.testing.assert_array_equal(ours[early], theirs[early], f"{model} {name}")
        assert ((track.var[:-1, 1:, 0] == 0) == closed).all(), model
        assert not np.array_equal(track.var[~early], after.tracks[model].var[~early]), model


def test_a_crash_on_anothers_holiday_is_known_or_warned_of(real_prices):
    """The S&P 500 on 2025-04-04, when Shanghai was closed."""
    both = Study(
        data=real_prices, assets="SP500,SSE", weights=(1, 0), start="2015-01-01", end="2025-04-04"
    )
    alone = both.replace(assets="SP500", weights=(), align="every-day")
    var = [fit(x).forecast["var"].iloc[-1] for x in (both, both.replace(align="every-day"), alone)]
    assert var[1] == pytest.approx(var[2], rel=0.01)
    assert var[1] > 1.35 * var[0]
    assert warned(both, None, "Later prices of SP500, up to 2025-04-04", "SSE")


def test_a_gap_in_a_small_holding_is_no_gap_in_the_book():
    prices = simulated_prices(600, 2)
    prices.iloc[400:442, 1] = np.nan
    assert len(study_returns(EVERY_DAY, prices)) == 599
    assert warned(Study(), prices, "43 days", "lack of B")
    assert warned(Study(align="own-calendar"), prices, "42 dates", "lack of B")
    assert warned(Study(align="carry-forward"), prices, "B has no price until")
    assert not study_returns(Study(end="2011-06-01"), prices).warnings


def test_a_suspended_stocks_risk_does_not_fade():
    live = simulated_prices(600, 2)
    prices = live.assign(B=live["B"].where(np.arange(600) < 565).ffill())
    study = EVERY_DAY.replace(weights=(0, 1))
    before, now = (fit(study, x).forecast["var"][0] for x in (live[:565], prices))
    assert 2 * before < now < 6 * before
    for align in ("every-day", "common-dates"):
        assert warned(Study(align=align), prices, "B ends in a stale run, of 36 days")


def test_a_late_listing_is_named():
    prices = simulated_prices(900, 2)
    prices.iloc[:600, 1] = np.nan
    assert warned(Study(), prices, "B begins only on 2012-04-23")
    result = backtest(EVERY_DAY.replace(refit=100), prices, workers=1)
    assert len(result.dates) == 900 - 600 - 60
    assert "B has too few prices" in result.warnings[0]
    with pytest.raises(TailriskError, match="B has too few prices"):
        backtest(EVERY_DAY.replace(test_start="2012-01-01"), prices)


def test_warnings_keep_to_the_dates_used():
    prices = simulated_prices(900, 2)
    prices.iloc[:100, 0] *= 100
    assert warned(Study(), prices, "change of unit")
    prices.iloc[:300, 1] = np.nan
    assert not warned(Study(), prices, "change of unit")


@pytest.mark.parametrize("align", ["common-dates", "every-day", "own-calendar"])
@pytest.mark.parametrize(
    ("step", "period", "after"),
    [("W-MON", "week", "2008-01-14"), ("MS", "month", "2034-12-01"), ("ME", "month", "2034-12-31")],
)
def test_weekly_and_monthly_data_are_recognised(prices, align, step, period, after):
    coarse = prices.set_axis(
        pd.date_range(end=pd.Timestamp(after) - pd.Timedelta(days=1), periods=420, freq=step)
    )
    result = backtest(Study(align=align, window=250, draws=1000, refit=100), coarse, workers=1)
    assert (result.period, result.dates[-1]) == (period, np.datetime64(after))
    daily = backtest(Study(window=250, draws=1000, refit=100), prices, workers=1)
    ours, theirs = (x.tracks["study"].source_var for x in (result, daily))
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)


def test_monthly_returns_from_daily_prices_and_a_coarse_series_among_them():
    prices = simulated_prices(3700, 2)
    returns = study_returns(Study(frequency="monthly"), prices)
    expected = 100 * np.log(prices.resample("ME").last()).diff()[1:-1]  # the last is unfinished
    assert returns.period == "month"
    assert returns.values == pytest.approx(expected.to_numpy())
    mixed = prices.assign(B=prices["B"].groupby(prices.index.to_period("M")).tail(1))
    assert study_returns(Study(), mixed).period == "month"
    for align in ("common-dates", "every-day"):
        assert warned(Study(align=align), mixed, "B has one price a month")


def test_past_a_markets_end_a_fit_is_allowed_but_no_backtest():
    prices = simulated_prices(900, 2)
    prices.iloc[300:, 1] = np.nan
    study = EVERY_DAY.replace(end=prices.index[-1].date())
    assert any("end the study on" in x for x in fit(study.replace(basis="window"), prices).warnings)
    with pytest.raises(TailriskError, match="B has too few prices"):
        backtest(study, prices)

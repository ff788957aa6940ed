import numpy as np
import pytest

from tailrisk_core import Study, TailriskError, fit
from tests.markets import as_prices, garch_returns


def test_a_fit_hands_over_each_filter_with_its_dates(prices):
    result = fit(Study(mean="ar1"), prices)
    handed = result.to_arch()
    assert list(handed) == ["A", "B", "C"]
    for name, theirs in handed.items():
        ours = result.history.margins[name].filter
        assert theirs.loglikelihood == pytest.approx(ours.loglik, abs=1e-6)
        np.testing.assert_allclose(theirs.conditional_volatility.iloc[1:], ours.volatility)
        assert theirs.resid.index[-1] == prices.index[-1]


def test_a_leading_market_becomes_a_regressor():
    values = garch_returns(500, 2)
    values[1:, 1] += 0.5 * values[:-1, 0]
    result = fit(Study(mean="lead-lag"), as_prices(values))
    ours, theirs = result.history.margins["B"].filter, result.to_arch()["B"]
    assert theirs.params["A"] == ours.parameters["lead0"]
    assert theirs.loglikelihood == pytest.approx(ours.loglik, abs=1e-6)
    forecast = theirs.forecast(x=[[values[-1, 0]]])
    assert forecast.mean.iloc[-1, 0] == pytest.approx(ours.next_day.mean)


@pytest.mark.parametrize(
    ("settings", "part"),
    [
        ({"vol": "range", "mean": "ridge"}, "the range filter and the ridge mean"),
        ({"vol": "score"}, "the score-driven filter"),
        ({"dist": "skew-ged"}, "the skew-ged law"),
        ({"mean": "arma"}, "the ARMA mean"),
        ({"align": "every-day"}, "the scaling of returns that span closed days"),
    ],
)
def test_what_arch_lacks_is_named(prices, settings, part):
    prices.iloc[5::9, 0] = np.nan
    with pytest.raises(TailriskError, match=f"filter of A: it lacks {part}"):
        fit(Study(**settings), prices).to_arch()

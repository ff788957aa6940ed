import numpy as np
import pytest

from tailrisk_core import Study, load_prices
from tailrisk_core.returns.alignment import study_returns


def test_common_dates_lose_no_move_and_own_calendars_do(prices):
    prices.iloc[10, 0] = np.nan
    daily = 100 * np.log(prices["B"]).diff()
    common, own = (
        study_returns(Study(align=align), prices) for align in ("common-dates", "own-calendar")
    )
    assert len(common) == len(own) == len(prices) - 2
    assert common.values[:, 1].sum() == pytest.approx(daily.sum())
    assert own.values[:, 1].sum() == pytest.approx(daily.sum() - daily.iloc[10])
    assert own.values[:, 0].sum() == pytest.approx(common.values[:, 0].sum())


def test_the_sample_is_archs_data():
    from arch.data import sp500

    prices = load_prices(Study())
    assert list(prices) == ["SP500", "NASDAQ", "WTI"]
    np.testing.assert_array_equal(prices["SP500"].dropna(), sp500.load()["Adj Close"])

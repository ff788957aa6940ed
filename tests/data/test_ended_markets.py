"""Under every-day, a market whose prices end long before the others'."""

import numpy as np
import pytest

from tailrisk_core import Study, TailriskError
from tailrisk_core.planning.schedule import schedule_for
from tailrisk_core.returns.alignment import study_returns
from tests.markets import simulated_prices

STUDY = Study(assets="A,B,C", align="every-day", window=150)


def ending(**rows):
    prices = simulated_prices(1000, 3)
    for name, row in rows.items():
        prices.loc[prices.index[row + 1 :], name] = np.nan
    return prices


def test_the_study_ends_with_a_market_that_ended_over_a_year_early():
    prices = ending(B=600, C=700)
    found, end = study_returns(STUDY, prices), prices.index[600].date()
    assert found == study_returns(STUDY.replace(end=end), prices)
    assert found.quotes.prices.index[-1].date() == end
    (warning,) = found.warnings
    assert warning.startswith(f"B has no price after {end}, so the study ends there")
    assert "C also ends more than a year early. To go further, leave them out, or set" in warning
    assert schedule_for(STUDY, found).last == 600


def test_a_shorter_gap_ends_nothing():
    found = study_returns(STUDY, ending(B=745))
    assert len(found) == 999
    assert "the forecast covers its whole move" in found.warnings[0]


def test_a_given_end_is_kept_and_the_refusals_advice_works():
    prices = ending(B=600)
    study, end = STUDY.replace(end=prices.index[-1].date()), prices.index[600].date()
    found = study_returns(study, prices)
    assert len(found) == 999
    with pytest.raises(TailriskError, match=f"B has too few .* End the study on {end}"):
        schedule_for(study, found)
    assert schedule_for(study, study_returns(study.replace(end=end), prices)).last == 600


def test_markets_that_never_overlap_are_still_refused_as_such():
    prices = ending(B=300)
    prices.loc[prices.index[:400], "C"] = np.nan
    with pytest.raises(TailriskError, match="no common dates"):
        study_returns(STUDY, prices)


def test_kept_returns_are_never_those_of_other_prices_or_settings():
    prices = ending()
    before = study_returns(STUDY, prices)
    assert study_returns(STUDY.replace(vol="garch"), prices).values is before.values
    assert study_returns(STUDY.replace(frequency="weekly"), prices).period == "week"
    assert study_returns(STUDY.replace(align="common-dates"), prices).calendar is None
    assert study_returns(STUDY.replace(values="A=changes"), prices).changes == ("A",)
    prices.iloc[-1, 0] *= np.exp(0.01)
    assert study_returns(STUDY, prices).values[-1, 0] == pytest.approx(before.values[-1, 0] + 1)

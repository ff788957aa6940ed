"""Highs, lows and signals follow the filters that are fitted, however the settings name them."""

import pytest

from tailrisk_core import Study
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.needs import needs_evidence
from tailrisk_engine.notices import Kind

RECOMMENDED = Study(method="recommended", start="2016-01-01")


def kinds(study):
    return {notice.kind: notice for notice in study_returns(study).notices}


def test_markets_that_turn_the_search_off_keep_their_evidence():
    own = [f"{name}:select=off" for name in ("SP500", "NASDAQ", "WTI")]
    found = study_returns(RECOMMENDED.replace(select="bic", asset_models=own))
    expected = study_returns(RECOMMENDED)
    assert found.evidence is not None
    assert (found.digest, found.notices) == (expected.digest, expected.notices)


@pytest.mark.parametrize("setting", ["compare", "versus"])
def test_a_variant_that_turns_the_search_off_needs_evidence(setting):
    searched = RECOMMENDED.replace(select="bic")
    assert not needs_evidence(searched)
    assert needs_evidence(searched.replace(**{setting: "dist=normal"}))


def test_a_markets_name_is_no_setting():
    assert not needs_evidence(Study(asset_models="vol=range:dist=normal"))


def test_only_a_market_with_the_range_filter_misses_its_ranges():
    assert kinds(RECOMMENDED)[Kind.MISSING_RANGES].series == ("WTI",)
    assert Kind.MISSING_RANGES not in kinds(RECOMMENDED.replace(asset_models="WTI:vol=gjr"))


def test_the_word_under_method_changes_no_notice():
    searched = RECOMMENDED.replace(select="bic")
    assert kinds(searched) == kinds(searched.model_copy(update={"method": "classic"}))
    assert Kind.UNUSED_SIGNALS in kinds(searched)

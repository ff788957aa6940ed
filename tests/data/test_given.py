"""Prices as the public DataFrame, and handed back."""

import pandas as pd
from numpy.testing import assert_array_equal

from tailrisk_core import Study, load_prices
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.needs import study_prices
from tailrisk_engine.notices import Kind, Severity


def test_a_slice_keeps_its_ranges_and_signals():
    study = Study(method="recommended")
    found = study_returns(study, load_prices(study).loc["2016":])
    expected = study_returns(study, study_prices(study))
    assert_array_equal(found.evidence.ranges[-50:], expected.evidence.ranges[-50:])
    assert (found.evidence.fear[-50:] == expected.evidence.fear[-50:]).all()
    assert study_returns(study, load_prices(study)).digest == expected.digest


def test_notices_keep_their_kind_through_parquet(prices, tmp_path):
    prices.rename(columns={"A": "CDS spread"}).to_csv(tmp_path / "p.csv")
    study = Study(data=tmp_path / "p.csv")
    load_prices(study).to_parquet(tmp_path / "p.parquet")
    (notice,) = study_returns(study, pd.read_parquet(tmp_path / "p.parquet")).notices
    assert (notice.kind, notice.severity) == (Kind.YIELD_AS_PRICE, Severity.GRAVE)
    assert (notice,) == study_returns(study).notices
    assert study_returns(study.replace(**notice.remedy.settings)).changes == ("CDS spread",)


def test_a_price_in_another_unit_is_grave(prices):
    prices = prices.rename(columns={"B": "5401-03-15"})
    prices.iloc[-1, 1] *= 100
    (notice,) = study_returns(Study(assets=list(prices)), prices).notices
    assert (notice.kind, notice.severity) == (Kind.PRICE_JUMP, Severity.GRAVE)
    assert notice.series == ("5401-03-15",)
    assert notice.text.startswith("5401-03-15 has")


def test_the_unadjusted_close_is_kept_where_it_is_given():
    assert list(study_prices(Study()).unadjusted) == ["SP500", "NASDAQ"]


def test_the_command_words_remedies_as_flags(cli, prices, tmp_path):
    prices.iloc[70, 1] = 0.0
    prices.to_csv(tmp_path / "p.csv")
    flag = f"--leave-out B={prices.index[70]:%Y-%m-%d}"
    assert flag in cli("fit", "--data", tmp_path / "p.csv").err
    last = cli("data", "--data", tmp_path / "p.csv", "--json").json()["notices"][-1]
    assert (last["kind"], last["remedy"]["flags"]) == ("impossible_price", flag)

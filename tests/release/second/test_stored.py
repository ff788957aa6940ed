"""What 4059b7c stored still opens, and its results are found rather than computed again."""

import shutil
import tomllib

import pandas as pd
import pytest

from tailrisk_core import Study, backtest, compare_portfolios, fit, open_bundle
from tests.release.program import plain, released
from tests.release.second import program
from tests.release.second.program import STORED
from tests.release.test_numbers import assert_as_pinned
from tests.release.test_stored import computed

NUMBERS = released("second/numbers")


def read(path):
    return tomllib.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("case", program.IN_THE_STORE)
def test_a_saved_study_finds_its_backtest_and_is_saved_as_it_was(saved, home, tmp_path, case):
    shutil.copytree(STORED / "home" / "results", home / "results")
    before = {path: path.stat().st_ino for path in (home / "results").iterdir()}
    saved(case).command("backtest", "--workers", 1, "--out", tmp_path / "out")
    assert {path: path.stat().st_ino for path in (home / "results").iterdir()} == before

    table = pd.read_csv(tmp_path / "out" / "forecasts.csv")
    pinned = NUMBERS["tables"][case]["backtest.forecasts"]
    first = dict(zip(pinned["columns"], pinned["rows"][0], strict=True))
    assert table["var"][0] == pytest.approx(first["var"], rel=1e-4)

    wanted, again = read(program.study_file(case)), read(tmp_path / "out" / "study.toml")
    wanted.pop("format", None)
    assert {name: again[name] for name in wanted} == wanted


@pytest.mark.parametrize("case", [*program.SMALL, *program.LARGE])
def test_a_saved_study_keeps_its_settings(saved, case):
    """Whatever its method has come to mean. A bundle has its own account of where prices are."""
    of_prices = {"format", "uploads", "assets", "rename", "values", "currencies"}
    of_prices |= {"data_digest", "bundle"}
    wanted = {x: y for x, y in read(program.study_file(case)).items() if x not in of_prices}
    found, written = plain(saved(case).study), plain(Study(**wanted))
    assert {x: found[x] for x in wanted} == {x: written[x] for x in wanted}


def test_a_bundle_opens_with_its_results(home):
    shutil.rmtree(home)
    study, pinned = open_bundle(program.BUNDLE), NUMBERS["bundle"]
    forecasts = backtest(study, workers=1, progress=computed).forecasts
    assert forecasts["var"].tolist() == pytest.approx(pinned["var"], rel=1e-6)
    race = compare_portfolios(study, workers=1, progress=computed)
    assert race.difference == pytest.approx(pinned["difference"], rel=1e-6)
    pinned = NUMBERS["tables"]["holdings-recommended"]["portfolio"]
    assert_as_pinned(fit(study).portfolio, pinned, "bundle", "portfolio")


def test_downloaded_prices_open_with_their_highs_and_lows(home):
    shutil.copytree(STORED / "home" / "prices", home / "prices")
    assert program.downloaded() == pytest.approx(NUMBERS["downloaded"], rel=1e-6)

"""What the release stored still opens, and its results are found rather than computed again."""

import shutil

import pytest

from tailrisk_core import Study, backtest, compare_portfolios, load_prices, open_bundle
from tests.release import program
from tests.release.program import STORED, simulated


def computed(*_):
    pytest.fail("A result that the release stored was computed again.")


@pytest.fixture
def store(home):
    shutil.copytree(STORED / "results-1" / "results", home / "results")
    before = set((home / "results").iterdir())
    yield
    assert set((home / "results").iterdir()) == before


@pytest.mark.usefixtures("store")
@pytest.mark.parametrize("name", program.STORED_BACKTESTS)
def test_a_stored_backtest_is_found(name):
    study = simulated(**program.STORED_BACKTESTS[name])
    result = backtest(study, workers=1, progress=computed)
    assert result.forecasts["model"].unique().tolist() == ["study", *study.compare]
    assert (result.forecasts["var"] > 0).all()
    assert len(result.tests)
    assert len(result.league())


@pytest.mark.usefixtures("store")
@pytest.mark.parametrize("name", program.STORED_RACES)
def test_a_stored_comparison_of_portfolios_is_found(name):
    study = simulated(**program.STORED_RACES[name])
    race = compare_portfolios(study, workers=1, progress=computed)
    assert list(race.returns) == ["study", study.versus]


@pytest.mark.usefixtures("store")
def test_a_stored_ranking_of_filters_is_found(cli):
    run = cli(*program.STORED_GRID)
    assert run.status == 0, run.err
    assert len(run.out.splitlines()) > 40


def test_a_saved_study_opens_with_its_upload(cli, home, tmp_path, prices):
    shutil.copytree(STORED / "home-1", home)
    run = cli("bundle", STORED / "study-1.toml", "--no-backtest", "--out", tmp_path / "x.tailrisk")
    assert run.status == 0, run.err
    study = open_bundle(tmp_path / "x.tailrisk")
    assert (study.vol, study.lower_tail, study.weights) == ("garch", 0.12, (0.7, 0.3))
    assert load_prices(study).to_numpy() == pytest.approx(prices[["A", "B"]][:300].to_numpy())


def test_downloaded_prices_open(home, prices):
    shutil.copytree(STORED / "home-1", home)
    found = load_prices(Study(assets="KOSPI"))["KOSPI"]
    assert found.tolist() == pytest.approx(prices["C"][:20].tolist())


@pytest.mark.parametrize("name", ["study-1.tailrisk", "study-1-portfolios.tailrisk"])
def test_a_bundle_opens_with_its_results(cli, name):
    study = open_bundle(STORED / name)
    assert backtest(study, workers=1, progress=computed).forecasts["date"].nunique() == 50
    if "portfolios" in name:
        assert len(compare_portfolios(study, workers=1, progress=computed).dates) == 49
    assert list(cli("data", STORED / name, "--json").json()["series"]) == ["A", "B"]

"""The files in stored/ were written by a release, from simulated prices. Never write them again."""

import io
import shutil
import zipfile

import pytest

from tailrisk_core import (
    Study,
    TailriskError,
    backtest,
    compare_portfolios,
    fit,
    load_prices,
    open_bundle,
    save_bundle,
)
from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_core.backtesting.finished import finished_runs
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.bundle import read_bundle
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.needs import study_prices
from tailrisk_core.study.edited_file import read_settings
from tailrisk_data.sources import price_store
from tailrisk_engine.jobs import cache
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job_queue import JobQueue
from tests.backtesting.runs import until
from tests.data.test_ranges import bars, parkinson, scaled
from tests.markets import ROOT

STORED = ROOT / "tests" / "stored"
BUNDLE = (STORED / "study-1.tailrisk").read_bytes()
FULL_BUNDLE = (STORED / "study-1-portfolios.tailrisk").read_bytes()
SIGNALS_BUNDLE = (STORED / "study-1-signals.tailrisk").read_bytes()


def test_format_1_opens_whole(home, prices):
    shutil.copytree(STORED / "home-1", home)
    study = Study(**read_settings(STORED / "study-1.toml"))
    assert (study.vol, study.lower_tail, study.weights) == ("garch", 0.12, (0.7, 0.3))
    assert load_prices(study).to_numpy() == pytest.approx(prices[["A", "B"]][:300].to_numpy())
    assert load_prices(Study(assets="KOSPI"))["KOSPI"].tolist() == pytest.approx(
        prices["C"][:20].tolist()
    )
    (entry,) = (cache.load(path.stem) for path in cache.folder().iterdir())
    result = finished_runs(open_bundle(STORED / "study-1.tailrisk")).backtest
    assert result.tracks["study"].var.shape == (50, 3, 2)
    assert (result.tracks["study"].var[: len(entry["var"])] == entry["var"]).all()


def test_format_1_with_highs_lows_and_signals_opens_whole(home):
    shutil.copytree(STORED / "home-1-ranges", home)
    assert price_store.load("^KS11").ranges.to_numpy() == pytest.approx(scaled(bars()[:20]))
    study = read_bundle(SIGNALS_BUNDLE, "x")
    prices = load_prices(study)
    assert list(prices) == ["A", "B"]
    assert study_prices(study).signals["VIX"].tolist() == bars(2)["Adj Close"].tolist()
    assert study_returns(study).evidence.ranges[:, 1] == pytest.approx(parkinson(bars(1)))


def test_a_bundle_gives_the_same_numbers_elsewhere_with_nothing_to_run(
    price_file, tmp_path, monkeypatch
):
    study = Study(
        data=price_file, rename="A=Volume,B=코스피", window=250, draws=1000, compare="ewma"
    )
    before, forecast = backtest(study, workers=1), fit(study).forecast
    race = compare_portfolios(study, workers=1)
    save_bundle(study, tmp_path / "x.tailrisk")
    monkeypatch.setenv("TAILRISK_HOME", str(tmp_path / "elsewhere"))
    opened = open_bundle(tmp_path / "x.tailrisk")
    assert finished_runs(study) == (None, None)  # its results reach only those who open it
    price_file.unlink()
    again = AllocationRace(opened, fit(opened).returns)
    assert again.result(finished_runs(opened).comparison)[2:] == race[2:]
    assert finished_runs(opened).backtest.forecasts.equals(before.forecasts)
    assert fit(opened).forecast.equals(forecast)


def test_a_bundle_with_a_comparison_of_portfolios_opens_whole():
    study = open_bundle(STORED / "study-1-portfolios.tailrisk")
    race = AllocationRace(study, fit(study).returns)
    assert list(race.result(finished_runs(study).comparison).returns) == [
        "study",
        "families=gaussian",
    ]
    assert len(finished_runs(study).backtest.dates) == 50


def pit_verdicts(result):
    return set(result.tests.query("test == 'covar-pit' and days > 0")["verdict"])


def test_a_released_bundle_asks_for_a_rerun_which_gives_the_covar_test(cli, tmp_path):
    line = ("backtest", STORED / "study-1.tailrisk", "--workers", 1, "--out", tmp_path)
    assert "A rerun gives the CoVaR test" in (run := cli(*line)).err
    assert "CoVaR of study: An earlier Tailrisk" in run.out
    old = finished_runs(study := open_bundle(line[1])).backtest
    assert pit_verdicts(old) == {"needs a rerun"}
    save_bundle(study, tmp_path / "passed-on.tailrisk")
    assert "earlier Tailrisk" not in cli(*line, "--rerun").err
    new = finished_runs(open_bundle(line[1])).backtest  # opening it again undoes nothing
    assert "needs a rerun" not in pit_verdicts(new)
    assert new.tracks["study"].covar == pytest.approx(old.tracks["study"].covar, rel=1e-4)
    passed_on = open_bundle(tmp_path / "passed-on.tailrisk")
    assert backtest(passed_on, workers=1).outdated_days == 50
    assert backtest(passed_on, workers=1, rerun=True).outdated_days == 0


def test_a_rerun_obeys_the_limit_on_work_and_a_cancelled_one_loses_nothing(monkeypatch):
    study, queue = read_bundle(BUNDLE, "x"), JobQueue(Crew(1))
    plan = plan_backtest(study, study_returns(study))
    assert (plan.job().work_left, queue.recall(plan.job()).state) == (0, "done")
    assert plan.rerun_job().work_left == sum(task.work for task in plan.tasks)
    monkeypatch.setattr(queue, "_staff", lambda: None)
    (rerun := queue.submit(plan.rerun_job())).cancel()
    assert rerun.state == "cancelled"
    assert plan.result(queue.recall(plan.job())).outdated_days == 50


def altered(bundle=BUNDLE, method=zipfile.ZIP_STORED, **changes):
    source, buffer = zipfile.ZipFile(io.BytesIO(bundle)), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in ({x: source.read(x) for x in source.namelist()} | changes).items():
            if content is not None:
                archive.writestr(name, content(source.read(name)) if callable(content) else content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (BUNDLE[:2000], "damaged"),
        (altered(method=zipfile.ZIP_BZIP2), "another method"),
        (altered(format="2"), "newer Tailrisk"),
        (altered(**{"prices.parquet": None}), "lacks"),
        (altered(**{"study.toml": "= ="}), "not a TOML study"),
        (
            altered(**{"study.toml": lambda x: x.replace(b"draws = 1000", b"draws = 1000000000")}),
            "Bad draws",
        ),
        (
            altered(**{"study.toml": lambda x: x.replace(b"window = 250", b"window = 200")}),
            "other settings",
        ),
        (altered(**{"backtest/1.parquet": lambda x: x[:-50]}), "damaged"),
        (altered(FULL_BUNDLE, **{"portfolios/1.parquet": None}), "damaged"),
        (
            altered(FULL_BUNDLE, **{"study.toml": lambda x: x.replace(b'"garch"', b'"none"')}),
            "edited after its backtest",
        ),
        (
            altered(SIGNALS_BUNDLE, **{"study.toml": lambda x: x.replace(b'"VIX"', b'"A"')}),
            "not those of its study",
        ),
    ],
    ids=range(11),
)
def test_a_malformed_bundle_is_explained_and_changes_nothing(home, content, cause):
    with pytest.raises(TailriskError, match=f"Could not open x: .*{cause}"):
        read_bundle(content, "x")
    assert not home.exists()


def test_a_bundle_names_no_path(home, tmp_path):
    paths = {
        "study.toml": lambda x: x.replace(b"data = []", b'data = ["prices.csv"]'),
        "../stray": "x",
    }
    assert read_bundle(altered(**paths), "x").data == ()
    assert list(tmp_path.iterdir()) == [home]
    assert {path.name for path in home.iterdir()} == {"uploads", "results"}


def test_a_server_exports_what_it_shows_though_the_store_has_lost_it(price_file):
    study, queue = Study(data=price_file, window=250, draws=1000), JobQueue(Crew(1))
    job = queue.submit(plan_backtest(study, fit(study).returns).job())
    until(lambda: job.state == "done")
    cache.trim(0)
    assert finished_runs(study).backtest is None
    assert len(finished_runs(study, queue.recall).backtest.dates) == job.total

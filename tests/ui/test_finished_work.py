"""What is finished is shown and saved, and what is not is named."""

import zipfile

import pytest

from tailrisk_core import Study, backtest, compare_portfolios, fit, open_bundle, save_bundle
from tailrisk_core.backtesting.finished import finished_runs
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.returns.alignment import study_returns
from tailrisk_engine.jobs import cache
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job_queue import JobQueue
from tailrisk_ui.report.contents import sections
from tests.ui.pages import errors, run_page

STUDY = Study(assets="SP500,WTI", start="2017-01-01", test_start="2018-11-15", draws=500)
WITH_RIVAL = STUDY.replace(compare="ewma,garch-independent")
LEFT_OUT = "not yet run to the end: RiskMetrics."


@pytest.fixture
def result():
    return backtest(STUDY, workers=1)


def plain(elements):
    return " ".join(x.value for x in elements).replace("\\", "").replace("\u2060", "")


@pytest.mark.slow
def test_a_report_keeps_the_backtest_and_names_the_new_rival(result):
    made = sections(fit(WITH_RIVAL), finished_runs(WITH_RIVAL))
    found = {x.title: " ".join(x.findings) for x in made}
    assert "No backtest" not in " ".join(found.values())
    assert LEFT_OUT in found["Verdicts"]
    assert LEFT_OUT in found["Backtest"]
    assert "Independent markets" in found["Backtest"]
    assert "No comparison of portfolios" in found["Portfolio"]


def test_a_bundle_keeps_the_backtest_and_the_new_rival(result, tmp_path, monkeypatch):
    save_bundle(WITH_RIVAL, path := tmp_path / "x.tailrisk")
    monkeypatch.setenv("TAILRISK_HOME", str(tmp_path / "elsewhere"))
    opened = open_bundle(path)
    assert opened.compare == WITH_RIVAL.compare
    assert finished_runs(opened).backtest.forecasts.equals(result.forecasts)
    assert zipfile.ZipFile(path).read("backtest/unfinished.txt") == b"ewma"


def test_a_rival_that_reads_highs_and_lows_costs_no_finished_run(result, tmp_path):
    compare_portfolios(STUDY, workers=1)
    study = STUDY.replace(compare="garch-independent,vol=range")
    save_bundle(study, tmp_path / "x.tailrisk")
    kept = finished_runs(open_bundle(tmp_path / "x.tailrisk"))
    assert kept.comparison
    assert kept.backtest.forecasts.equals(result.forecasts)
    anew = backtest(study, workers=1).forecasts  # what was kept is what a new run gives
    assert anew[anew["model"] != "vol=range"].equals(result.forecasts)


def test_a_server_keeps_the_finished_models_that_its_store_has_lost(result):
    queue = JobQueue(Crew(1))
    queue.recall(plan_backtest(STUDY, study_returns(STUDY)).job())
    cache.trim(0)
    assert finished_runs(WITH_RIVAL, queue.recall).backtest.forecasts.equals(result.forecasts)


@pytest.mark.parametrize("page", ["Overview", "Backtest"])
def test_a_new_visit_sees_the_finished_models(result, page):
    app = run_page(page, {"study": WITH_RIVAL})
    assert not errors(app)
    assert LEFT_OUT in plain([*app.warning, *app.caption])
    assert "untested so far" not in plain(app.caption)


def test_the_banner_names_what_changed(result):
    app = run_page("Backtest", {"study": STUDY})
    for study, change in (
        (
            WITH_RIVAL.replace(draws=700),
            "Draws (was 500, now 700); Rivals (added RiskMetrics).",
        ),
        (STUDY.replace(method="recommended"), "Method (now the recommended method)."),
        (STUDY.replace(assets="SP500,NASDAQ"), "(added NASDAQ, removed WTI)."),
    ):
        app.session_state["study"] = study
        assert change in plain(app.run().warning)

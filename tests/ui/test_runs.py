"""What a visitor sees of a server's runs, and may do to them."""

import threading

import pytest

from tailrisk_core import open_bundle
from tailrisk_core.jobs import cache
from tailrisk_core.jobs.crew import Crew
from tailrisk_core.jobs.job import Job, Task
from tailrisk_core.jobs.job_queue import JobQueue
from tailrisk_ui.access import Visitor
from tailrisk_ui.web import jobs, sign_in
from tests.backtesting.runs import until
from tests.markets import ROOT
from tests.ui.pages import errors, run_page


@pytest.fixture
def anas_run(monkeypatch):
    queue, gate = JobQueue(Crew(1)), threading.Event()
    monkeypatch.setattr(jobs, "queue", lambda: queue)
    tasks = [Task(lambda parts: gate.wait(60) and {}, (), [(key, None)], 1) for key in "ab"]
    job = queue.submit(Job(tasks, "Backtest of 50 markets", "days"), "ana@example.org")
    until(lambda: job.state == "running")
    yield job
    gate.set()
    until(lambda: not job.is_live)


def as_visitor(monkeypatch, *who):
    monkeypatch.setattr(sign_in, "visitor", lambda: Visitor(*who))


def buttons(app, label):
    return [button for button in app.button if button.label.startswith(label)]


@pytest.mark.parametrize(
    ("who", "cancels", "clears"),
    [
        (("ana@example.org", False), 1, 0),
        (("bo@example.org", False), 0, 0),
        (("chief@example.org", True), 1, 1),
    ],
)
def test_all_see_a_run_and_only_some_may_end_it(anas_run, monkeypatch, who, cancels, clears):
    as_visitor(monkeypatch, *who)
    app = run_page("Backtest")
    assert "Backtest of 50 markets, by ana" in app.get("progress")[0].proto.text
    assert (len(buttons(app, "Cancel")), len(buttons(app, "Clear stored"))) == (cancels, clears)
    for button in buttons(app, "Cancel"):
        button.click().run()
    assert bool(anas_run.pending) != bool(cancels)


def test_a_button_left_from_before_does_nothing_for_one_who_lost_the_right(anas_run, monkeypatch):
    cache.save("kept", {})
    app = run_page("Backtest")
    as_visitor(monkeypatch, "bo@example.org", False)
    for button in buttons(app, ("Cancel", "Clear stored")):
        button.click()
    app.run()
    assert anas_run.pending
    assert cache.contains("kept")


def test_a_run_shows_its_estimated_time_or_why_it_is_refused(monkeypatch):
    heavy = {"test_start": "2004-01-01", "refit": "1", "draws": "200000", "compare": "all"}
    app = run_page("Backtest", **heavy)
    assert any(x.value.startswith("It should take roughly") for x in app.caption)
    monkeypatch.setenv("TAILRISK_MAX_RUN_MINUTES", "2")
    app = run_page("Backtest", **heavy)
    assert "fewer draws than 200,000" in errors(app)[0]
    assert not buttons(app, "Run backtest")


def test_a_refused_table_costs_only_its_own_place(monkeypatch, cli, tmp_path):
    monkeypatch.setenv("TAILRISK_MAX_FIT_SECONDS", "0.15")
    app = run_page("Vine", **{"show.vine tab": "Vines compared"})
    assert [len(tab.error) for tab in app.tabs if tab.label == "Vines compared"] == [1]
    assert cli("report", "--no-backtest", "--out", tmp_path / "x.html").status == 0
    report = (tmp_path / "x.html").read_text()
    assert "Vines compared is left out" in report
    assert "<caption>Tail dependence" in report


def test_released_results_are_shown_and_one_click_adds_the_covar_test(monkeypatch):
    queue = JobQueue(Crew(1))
    monkeypatch.setattr(jobs, "queue", lambda: queue)
    study = open_bundle(ROOT / "tests" / "stored" / "study-1.tailrisk")
    app = run_page("Backtest", {"study": study, "view": {"backtest tab": "CoVaR"}})
    assert any("Needs a rerun" in x.value for x in app.markdown)
    assert (errors(app), len(app.get("plotly_chart"))) == ([], 1)
    buttons(app, "Rerun backtest")[0].click().run()
    until(lambda: not queue.live())
    assert not any("rerun" in x.value for x in (*app.run().markdown, *app.warning))
    assert (errors(app), len(app.get("plotly_chart"))) == ([], 2)
    assert not buttons(app, "Rerun backtest")

"""What a visitor sees of a server's runs, and may do to them."""

import re
import threading

import pytest

from tailrisk_core import open_bundle
from tailrisk_engine.jobs import cache
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job import Job, Task
from tailrisk_engine.jobs.job_queue import JobQueue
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


@pytest.fixture
def idle_queue(monkeypatch):
    """Its runs wait for ever."""
    queue = JobQueue(Crew(1))
    monkeypatch.setattr(queue, "_staff", lambda: None)
    monkeypatch.setattr(jobs, "queue", lambda: queue)
    return queue


def as_visitor(monkeypatch, *who):
    monkeypatch.setattr(sign_in, "visitor", lambda: Visitor(*who))


def buttons(app, label):
    return [button for button in app.button if button.label.startswith(label)]


def words(app):
    shown = [x.value for x in app.caption] + [x.proto.text for x in app.get("progress")]
    return "\n".join(shown).replace("\\", "").replace("\u2060", "")


@pytest.mark.parametrize(
    ("who", "asker", "ending", "clears"),
    [
        (("ana@example.org", False), "you", ["Cancel"], 0),
        (("bo@example.org", False), "one other person", [], 0),
        (("chief@example.org", True), "ana@example.org", ["Stop for everyone"], 1),
    ],
)
def test_all_see_a_run_and_only_some_may_end_it(anas_run, monkeypatch, who, asker, ending, clears):
    as_visitor(monkeypatch, *who)
    app = run_page("Backtest")
    assert who[0] == "ana@example.org" or ("ana@" in words(app)) == who[1]
    assert f"Backtest of 50 markets, for {asker}." in words(app)
    found = buttons(app, ("Cancel", "Stop"))
    assert ([x.label for x in found], len(buttons(app, "Clear stored"))) == (ending, clears)
    for button in found:
        button.click().run()
    assert bool(anas_run.pending) != bool(ending)


@pytest.mark.parametrize("people", [[("ana@x.org", False), ("bo@x.org", False)], [("", True)] * 2])
def test_one_cancel_does_not_end_a_run_that_two_asked_for(idle_queue, monkeypatch, people):
    apps = {}
    for i, who in enumerate(people):
        as_visitor(monkeypatch, *who)
        apps[i] = run_page("Backtest")
    for label, live_after_each in (("Run backtest", [1, 1]), ("Cancel", [1, 0])):
        for i, who in enumerate(people):
            as_visitor(monkeypatch, *who)
            buttons(apps[i], label)[0].click().run()
            assert len(idle_queue.live()) == live_after_each[i]


def test_runs_are_named_in_full_only_to_those_who_asked(idle_queue, monkeypatch):
    as_visitor(monkeypatch, "ana@example.org", False)
    for seed in ("7", "8"):
        buttons(run_page("Backtest", seed=seed), "Run backtest")[0].click().run()
    seen = words(run_page("Backtest"))
    for number, seed in ((1, 7), (2, 8)):
        assert re.search(rf"Run {number}: Backtest of 3 markets \(SP500.*Seed: {seed}\)", seen)
    as_visitor(monkeypatch, "bo@example.org", False)
    app = run_page("Backtest", seed="7")
    assert "Seed" not in words(app)
    buttons(app, "Join")[0].click().run()
    assert "Seed: 7), for you and one other person." in words(app)


def test_the_store_is_cleared_only_after_a_yes():
    cache.save("kept", {})
    app = run_page("Backtest")
    for answer, is_kept in (("Keep them", True), ("Delete them", False)):
        buttons(app, "Clear stored")[0].click().run()
        assert cache.contains("kept")
        buttons(app, answer)[0].click().run()
        assert cache.contains("kept") == is_kept


def test_a_button_left_from_before_does_nothing_for_one_who_lost_the_right(anas_run, monkeypatch):
    cache.save("kept", {})
    app = run_page("Backtest")
    buttons(app, "Clear stored")[0].click().run()
    as_visitor(monkeypatch, "bo@example.org", False)
    stop, delete = buttons(app, "Stop") + buttons(app, "Delete them")
    stop.click()
    delete.click().run()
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

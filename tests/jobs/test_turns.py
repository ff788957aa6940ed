"""A server's runs share its workers, within the administrator's limits."""

import threading

import pytest

from tailrisk_core import Study, TailriskError, backtest, fit
from tailrisk_core.analysis.sensitivity import threshold_sensitivity
from tailrisk_data.uploads import open_upload, store_upload, store_uploads
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job import Job, Task
from tailrisk_engine.jobs.job_queue import MAX_RUNS, MAX_RUNS_EACH, JobQueue
from tailrisk_engine.jobs.workers import InProcess
from tests.backtesting.runs import until


class Threads(Crew):
    def spares(self):
        return [InProcess()]


class Desk:
    """A queue with one worker, whose tasks are logged and then wait at their job's gate."""

    def __init__(self):
        self.queue, self.log, self.gates = JobQueue(Threads(1)), [], {}

    def submit(self, name, tasks=1, work=1.0, owner=""):
        gate = self.gates.setdefault(name, threading.Event())

        def task(parts):
            self.log.append(name)
            gate.wait(60)
            return {key: {} for key in parts}

        job = Job([Task(task, (), [(f"{name}{i}", None)], 1, work) for i in range(tasks)])
        return self.queue.submit(job, owner)

    def finish(self):
        for gate in self.gates.values():
            gate.set()
        until(lambda: not self.queue.live())
        return "".join(self.log)


@pytest.fixture
def desk():
    made = Desk()
    yield made
    made.finish()


def test_equal_runs_take_turns(desk):
    desk.submit("a", 5)
    until(lambda: desk.log)
    desk.submit("b", 5)
    assert desk.finish() == "aababababb"


def test_a_short_run_passes_a_long_one_which_still_gets_turns(desk):
    desk.submit("L", 40)
    until(lambda: desk.log)
    desk.submit("s", 3)
    desk.submit("m", 20)
    order = desk.finish()
    assert order.startswith("Lsss")
    assert order[: order.rindex("m")].count("L") in range(9, 13)  # half as many as the medium one


def test_a_short_run_does_not_wait_for_a_block_that_outlasts_it(desk):
    long = desk.submit("L", 3, work=900)
    until(lambda: desk.log)
    short = desk.submit("s", 4)
    desk.gates["s"].set()
    until(lambda: short.state == "done")
    assert (long.done, "".join(desk.log)) == (0, "Lssss")


def test_the_same_run_is_shared_and_a_cancel_spares_the_others(desk):
    first = desk.submit("a", 2, owner="ana")
    assert desk.submit("a", 2, owner="bo") is first
    second = desk.submit("b", 2)
    until(lambda: desk.log)
    first.cancel()
    desk.finish()
    assert (first.state, second.state) == ("cancelled", "done")


def test_a_run_stops_when_all_who_asked_have_cancelled(desk):
    job = desk.submit("a", 3, owner="ana")
    desk.submit("a", 3, owner="bo")
    until(lambda: desk.log)
    for asker in ("ana", "ana", "one who never asked"):
        desk.queue.withdraw(job, asker)
    assert job.pending
    desk.queue.withdraw(job, "bo")
    desk.finish()
    assert job.state == "cancelled"


def test_a_run_asked_for_while_its_twin_is_stopping_is_not_lost(desk):
    first = desk.submit("a", 3, owner="ana")
    until(lambda: desk.log)
    first.cancel()
    second = desk.submit("a", 3, owner="bo")
    desk.finish()
    assert second.state == "done"


def test_a_second_click_neither_repeats_a_block_nor_loses_one(desk):
    job = desk.submit("a", 3)
    until(lambda: desk.log)
    desk.queue.submit(job)
    desk.finish()
    assert job.finished() == [0, 1, 2]


def test_one_visitor_cannot_fill_the_queue(desk):
    for i in range(MAX_RUNS_EACH):
        desk.submit(f"own{i}", owner="ana")
    with pytest.raises(TailriskError, match="You have 3 runs"):
        desk.submit("more", owner="ana")
    for i in range(MAX_RUNS - MAX_RUNS_EACH):
        desk.submit(f"other{i}")
    with pytest.raises(TailriskError, match="already going"):
        desk.submit("more", owner="bo")


def test_a_run_over_the_limit_is_refused_with_what_to_reduce(monkeypatch, home):
    monkeypatch.setenv("TAILRISK_MAX_RUN_MINUTES", "0.5")
    with pytest.raises(TailriskError, match=r"is 30 s .* fewer draws than 200,000 .*rarer refits"):
        backtest(Study(draws=200_000, refit=1))
    assert not home.exists()


def test_a_stored_run_opens_whatever_the_limit(monkeypatch):
    study = Study(test_start="2018-11-01", draws=1000)
    before = backtest(study, workers=1)
    monkeypatch.setenv("TAILRISK_MAX_RUN_MINUTES", "0")
    assert backtest(study, workers=1).forecasts.equals(before.forecasts)


def test_a_fit_over_the_limit_is_refused_with_what_to_reduce(monkeypatch):
    monkeypatch.setenv("TAILRISK_MAX_FIT_SECONDS", "0.15")
    assert len(fit(Study()).forecast) == 2
    for table in ("forecast", "edges", "tail_dependence"):
        with pytest.raises(TailriskError, match=r"classic families \(Vine\), fewer dates"):
            getattr(fit(Study(families="all")), table)
    with pytest.raises(TailriskError, match="TAILRISK_MAX_FIT_SECONDS"):
        threshold_sensitivity(fit(Study()))  # ten fits


def test_uploads_keep_to_their_space_and_none_is_deleted(monkeypatch):
    monkeypatch.setenv("TAILRISK_MAX_UPLOADS_MB", "0.1")
    key = store_upload("first.csv", b"1" * 60_000)
    with pytest.raises(TailriskError, match=r"second.csv has 0.06 MB.* 0.04 MB left.*fewer series"):
        store_upload("second.csv", b"2" * 60_000)
    with pytest.raises(TailriskError, match="left"):
        store_uploads([("a.csv", b"3" * 30_000), ("b.csv", b"4" * 30_000)])
    store_upload("c.csv", b"5" * 30_000)  # the refused pair took no room
    assert store_upload("first.csv", b"1" * 60_000) == key
    assert open_upload(key) == b"1" * 60_000


@pytest.mark.parametrize("text", ["ten", "nan", "-1"])
def test_a_limit_that_cannot_be_read_refuses(monkeypatch, text):
    monkeypatch.setenv("TAILRISK_MAX_UPLOADS_MB", text)
    with pytest.raises(TailriskError, match="must be a number"):
        store_upload("x.csv", b"1")

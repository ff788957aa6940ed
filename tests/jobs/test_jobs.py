"""A run survives cancelling, dying workers and a full disk, and always gives the same numbers."""

import errno
import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from tailrisk_core import TailriskError, backtest
from tailrisk_engine import storage
from tailrisk_engine.jobs import cache, job_queue
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job import Job, Task
from tailrisk_engine.jobs.job_queue import JobQueue
from tests.backtesting.runs import PRICES, STUDY, assert_usual_result, new_plan, until


def worker_processes():
    return [
        child
        for child in psutil.Process().children()
        if child.status() != psutil.STATUS_ZOMBIE and "popen_loky" in " ".join(child.cmdline())
    ]


def count_computed(plan):
    reports = []
    return plan.run(Crew(1), lambda *report: reports.append(report)), len(reports)


def test_three_workers_give_the_same_result_as_one():
    plan = new_plan()
    assert_usual_result(plan.run(Crew(3, background=True)))


def test_a_stored_run_is_not_repeated_and_a_new_day_costs_one_block():
    backtest(STUDY, PRICES[:-1], workers=1)
    assert count_computed(new_plan(PRICES[:-1]))[1] == 0
    result, computed = count_computed(new_plan())
    assert computed == 1
    assert_usual_result(result)


def test_cancel_ends_the_workers_and_the_run_resumes():
    plan, queue = new_plan(), JobQueue(Crew(2, background=True))
    job = queue.submit(plan.job())
    until(lambda: job.done > 0)
    assert worker_processes()
    job.cancel()
    until(lambda: job.state == "cancelled" and not worker_processes())
    assert 0 < plan.job().stored < job.total
    result, computed = count_computed(plan)
    assert computed < len(plan.tasks)
    assert_usual_result(result)


def test_a_servers_worker_stays_for_the_next_run_unless_it_is_large_or_long_idle(monkeypatch):
    queue = JobQueue(Crew(1, background=True))

    def process_of(key):
        task = Task(lambda _: {key: {"pid": np.array([os.getpid()])}}, (), [(key, None)], 1)
        job = queue.submit(Job([task]))
        until(lambda: job.state == "done")
        time.sleep(0.3)  # the queue has seen that it is idle
        return int(job.results[key]["pid"][0])

    monkeypatch.setattr(job_queue, "WARM_SECONDS", 60)
    first = process_of("a")
    assert process_of("b") == first
    with monkeypatch.context() as patch:
        patch.setattr(job_queue, "_WARM_BYTES", 1)
        assert process_of("c") == first
        until(lambda: not worker_processes(), 30)
    monkeypatch.setattr(job_queue, "WARM_SECONDS", 0.1)
    assert process_of("d") != first
    until(lambda: not worker_processes(), 30)


def test_a_killed_worker_is_replaced():
    killed = []

    def kill_once(*_):
        if not killed:
            killed.extend(worker_processes())
            killed[0].kill()

    assert_usual_result(new_plan().run(Crew(1, background=True), kill_once))
    assert killed


def test_a_task_that_always_kills_its_worker_ends_in_a_message():
    job = Job([Task(lambda parts: os._exit(1), (), [("key", None)], 1)])
    with pytest.raises(TailriskError, match="worker died 3 times"):
        job.run(Crew(1, background=True))


def test_a_full_disk_is_reported_and_leaves_nothing_corrupt(monkeypatch):
    real, writes = os.fdopen, []

    def filling(handle, mode):
        writes.append(handle)
        if len(writes) <= 5:
            return real(handle, mode)
        with real(handle, mode) as file:
            file.write(b"PAR1")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(storage.os, "fdopen", filling)
        result = new_plan().run(Crew(1))
    assert "No space left" in result.warnings[0]
    assert_usual_result(result)
    stored = list(cache.folder().iterdir())
    assert len(stored) == 5
    assert all(cache.load(path.stem) is not None for path in stored)
    assert_usual_result(new_plan().run(Crew(1)))


def test_damaged_entries_are_computed_again():
    plan = new_plan()
    plan.run(Crew(1))
    cut, flipped, swapped, other = (cache.folder() / f"{x.keys[0]}.parquet" for x in plan.tasks[:4])
    cut.write_bytes(cut.read_bytes()[:500])
    content = bytearray(flipped.read_bytes())
    content[200] ^= 1
    flipped.write_bytes(content)
    swapped.write_bytes(other.read_bytes())
    result, computed = count_computed(plan)
    assert computed == 3
    assert_usual_result(result)


def test_the_cache_keeps_to_its_limit_and_can_be_cleared(cli, monkeypatch):
    monkeypatch.setenv("TAILRISK_CACHE_MB", "0.05")
    assert_usual_result(new_plan().run(Crew(1)))
    assert 30_000 < cache.size() <= 50_000
    assert cli("cache", "--clear").out.startswith("0.0 of 0.05 MB")
    assert cache.size() == 0


def test_a_worker_leaves_with_its_parent_where_getppid_never_changes():
    """As on Windows."""
    parent = psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    code = (
        "import os; from tailrisk_engine.jobs import workers;"
        f"os.getppid = lambda: {parent.pid}; workers._prepare_process({parent.pid}, False);"
        "print(flush=True); input()"
    )
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as worker:
        assert worker.stdout.readline() == b"\n"
        assert worker.poll() is None
        parent.kill()
        assert worker.wait(60) == 1
    parent.communicate()

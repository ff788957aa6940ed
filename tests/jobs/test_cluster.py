import os
import shutil
import subprocess
import sys
import threading
from contextlib import ExitStack

import psutil
import pytest
from distributed import LocalCluster

from tailrisk_core import TailriskError, backtest
from tailrisk_engine.jobs import cache, cluster
from tailrisk_engine.jobs.crew import Crew
from tests.backtesting.runs import PRICES, STUDY, assert_usual_result, until
from tests.dashboard import free_port
from tests.markets import ROOT


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    )


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_usual_result():
    with local_cluster(2) as running:
        victim, killed_at = psutil.Process(running.workers[0].pid), []

        def kill_once(done, *_):
            if done >= 30 and not killed_at:
                killed_at.append(done)
                victim.kill()

        result = backtest(STUDY, PRICES, scheduler=running.scheduler_address, progress=kill_once)
    assert killed_at[0] < len(result.dates) / 2
    assert_usual_result(result)


@pytest.fixture
def start(tmp_path):
    """Starts `python -m ...` with the Tailrisk in a folder, and ends it after the test."""
    with ExitStack() as stack:

        def started(log, *arguments, code=ROOT):
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, arguments)],
                cwd=tmp_path,
                env=os.environ | {"PYTHONPATH": str(code)},
                stdout=subprocess.DEVNULL,
                stderr=stack.enter_context((tmp_path / log).open("w")),
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        yield started


LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WORKER = ("dask", "worker", "--nthreads", 1, "--no-nanny", *LOOPBACK)


@pytest.mark.slow
def test_a_worker_with_other_code_is_refused_also_if_it_joins_later(start, tmp_path):
    copy = tmp_path / "other"
    for name in ("tailrisk_engine", "tailrisk_data", "tailrisk_core"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    with (copy / "tailrisk_core" / "risk" / "schedule.py").open("a") as source:
        source.write("ANOTHER_LINE = 1\n")
    with local_cluster(1) as running, Crew(scheduler=running.scheduler_address) as crew:
        (slot,), address = crew.hire(), running.scheduler_address
        assert slot.run(threading.Event(), abs, -1) == 1
        start("worker.log", *WORKER, address, code=copy)
        until(lambda: len(running.scheduler.workers) == 2)
        with pytest.raises(TailriskError, match="without this version"):
            Crew(scheduler=address).hire()
        running.scale(0)
        until(lambda: len(running.scheduler.workers) == 1)
        with pytest.raises(TailriskError, match="without this version"):
            slot.run(threading.Event(), abs, -1)


def use_a_new_certificate(folder, monkeypatch):
    """As docs/jobs.md has it: one certificate, which is also its own authority."""
    key, certificate = folder / "dask.key", folder / "dask.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 365 -subj /CN=tailrisk"
    subprocess.run(
        [*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    settings = {"REQUIRE_ENCRYPTION": "True", "TLS__CA_FILE": certificate}
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        settings |= {f"TLS__{role}__CERT": certificate, f"TLS__{role}__KEY": key}
    for name, value in settings.items():
        monkeypatch.setenv(f"DASK_DISTRIBUTED__COMM__{name}", str(value))


@pytest.mark.slow
def test_a_scheduler_killed_in_a_run_over_tls_is_explained(start, tmp_path, monkeypatch):
    use_a_new_certificate(tmp_path, monkeypatch)
    port = free_port()
    address = f"tls://127.0.0.1:{port}"
    flags = ("--protocol", "tls", "--port", port, *LOOPBACK)
    scheduler = start("scheduler.log", "dask", "scheduler", *flags)
    start("worker.log", *WORKER, address)
    until(lambda: "Registered to" in (tmp_path / "worker.log").read_text())
    flags = ("--test-start", "2010-01-01", "--refit", 1, "--scheduler", address, "--out", "out")
    run = start("run.log", "tailrisk_ui", "backtest", *flags)
    until(lambda: cache.size() or run.poll())
    scheduler.kill()
    assert run.wait(120) == 1
    said = (tmp_path / "run.log").read_text()
    assert "Traceback" not in said
    assert said.splitlines()[-1].startswith(f"Error: The Dask scheduler at {address} was lost.")


def test_tls_without_certificates_is_explained():
    with pytest.raises(TailriskError, match="certificates"):
        Crew(scheduler=f"tls://127.0.0.1:{free_port()}").hire()


def test_a_scheduler_without_workers_is_explained():
    with local_cluster(0) as running, pytest.raises(TailriskError, match="has no workers"):
        backtest(STUDY, PRICES, scheduler=running.scheduler_address)


def test_an_unreachable_scheduler_is_explained(cli, monkeypatch, price_file, tmp_path):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    address = f"tcp://127.0.0.1:{free_port()}"
    run = cli("backtest", "--data", price_file, "--scheduler", address, "--out", tmp_path)
    assert run.status == 1
    assert f"Could not reach a Dask scheduler at {address}" in run.err


def test_a_missing_extra_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(TailriskError, match="cluster extra"):
        backtest(STUDY, PRICES, scheduler="tcp://127.0.0.1:1")

import sys

import psutil
import pytest
from distributed import LocalCluster

from tailrisk_core import TailriskError, backtest
from tailrisk_core.jobs import cluster
from tests.backtesting.runs import PRICES, STUDY, assert_usual_result
from tests.dashboard import free_port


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

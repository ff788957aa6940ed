"""Run blocks on a Dask cluster. Results still come back to this machine's store."""

import functools
import threading
import time
from collections.abc import Callable
from typing import Any

from tailrisk_core.errors import TailriskError
from tailrisk_core.jobs.keys import NUMERICS_VERSION
from tailrisk_core.jobs.workers import POLL_SECONDS, Worker, WorkerLostError

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 30  # how long a run waits for a cluster that has lost every worker


def _numerics_version() -> int:
    return NUMERICS_VERSION


class _Slot:
    """One thread of the cluster. Dask itself moves a task off a worker that dies."""

    memory = 0

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def run(self, halted: threading.Event, function: Callable[..., Any], *arguments: Any) -> Any:
        from distributed import KilledWorker

        try:
            # As a partial, the arguments are not searched for Dask's own keys.
            future = self._client.submit(functools.partial(function, *arguments), pure=False)
            return self._await(future, halted)
        except KilledWorker:
            raise WorkerLostError from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise TailriskError(
                f"The Dask scheduler at {self._address} was lost. Finished blocks are stored."
            ) from None

    def _await(self, future: Any, halted: threading.Event) -> Any:
        staffed = time.monotonic()
        while time.monotonic() - staffed < WORKERLESS_SECONDS:
            for _ in range(round(2 / POLL_SECONDS)):
                if future.done():
                    return future.result()
                if halted.wait(POLL_SECONDS):
                    raise WorkerLostError
            if self._client.nthreads():
                staffed = time.monotonic()
        raise TailriskError(
            f"The Dask scheduler at {self._address} has no workers left. "
            "Finished blocks are stored."
        )

    def stop(self) -> None:
        """The cluster's workers are not ours to stop."""


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise TailriskError(
            "A scheduler needs Dask: install Tailrisk with its cluster extra."
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, KeyError, TypeError):
        raise TailriskError(
            f"Could not reach a Dask scheduler at {address}. Check the address, such as "
            "tcp://host:8786, or leave it out to run on this machine."
        ) from None


def cluster_workers(address: str) -> tuple[Any, list[Worker]]:
    """The client, to be closed afterwards, and a worker for each of the cluster's threads."""
    client = _connect(address)
    try:
        versions = set(client.run(_numerics_version).values())
    except Exception:  # what a worker without Tailrisk raises depends on where unpickling fails
        versions = {None}
    if versions != {_numerics_version()}:
        client.close()
        cause = "workers without this version of Tailrisk" if versions else "no workers"
        raise TailriskError(f"The Dask scheduler at {address} has {cause}.")
    return client, [_Slot(client, address) for _ in range(sum(client.nthreads().values()))]

"""Run blocks on a Dask cluster. Results still come back to this machine's store."""

import functools
import logging
import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from tailrisk_engine.errors import TailriskError
from tailrisk_engine.jobs.code import code_digest
from tailrisk_engine.jobs.workers import POLL_SECONDS, Worker, WorkerLostError

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 30  # how long a run waits for a cluster that has lost every worker


def _for_same_code(call: Callable[[], Any]) -> Callable[[], list[Any]]:
    """On a worker with our code it gives a list of the call's result, and on any other, none.

    Being nested, it travels whole, and the call is unpickled only after the check. So it
    answers on any worker, also one that joins in the middle of a run.
    """
    from distributed.protocol.pickle import dumps

    ours, pickled = code_digest(), dumps(call)

    def checked() -> list[Any]:
        try:
            from tailrisk_engine.jobs import code
        except ImportError:
            return []
        return [pickle.loads(pickled)()] if code.code_digest() == ours else []

    return checked


def _other_code(address: str) -> TailriskError:
    return TailriskError(
        f"The Dask scheduler at {address} has workers without this version of Tailrisk. "
        "Install the same code on every machine, and restart them."
    )


def _lost(address: str) -> TailriskError:
    return TailriskError(
        f"The Dask scheduler at {address} was lost. Finished blocks are stored, and the run "
        "resumes from them."
    )


class _Slot:
    """One thread of the cluster. Dask itself moves a task off a worker that dies."""

    memory = 0

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def run(self, halted: threading.Event, function: Callable[..., Any], *arguments: Any) -> Any:
        from distributed import KilledWorker

        try:
            call = _for_same_code(functools.partial(function, *arguments))
            answer = self._await(self._client.submit(call, pure=False), halted)
        except KilledWorker:
            raise WorkerLostError from None
        except Exception as error:
            gone = isinstance(error, OSError | CancelledError)
            if self._client.status == "running" and not gone:
                raise
            raise _lost(self._address) from None
        if not answer:
            raise _other_code(self._address)
        return answer[0]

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
    except (OSError, ValueError, KeyError, TypeError, RuntimeError):
        advice = "Check the address, such as tcp://host:8786"
        if address.startswith("tls://"):
            advice = "Check the address and the certificates in Dask's settings"
        raise TailriskError(
            f"Could not reach a Dask scheduler at {address}. {advice}, or leave it out to run on "
            "this machine."
        ) from None


def _is_no_cancellation(record: logging.LogRecord) -> bool:
    import asyncio  # here, as every command loads this module

    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def disconnect(client: Any) -> None:
    # Closing cancels Dask's attempt to reach a lost scheduler, which it would log as a crash.
    logging.getLogger("distributed.client").addFilter(_is_no_cancellation)
    with suppress(OSError):  # the scheduler is gone, and the run has said so
        client.close(timeout=2)


def _threads(client: Any, address: str) -> int:
    try:
        answers = client.run(_for_same_code(code_digest))
        threads = sum(client.nthreads().values())
    except OSError:
        raise _lost(address) from None
    except Exception:  # another Python, or a broken install, can raise anything
        raise _other_code(address) from None
    if not all(answers.values()):
        raise _other_code(address)
    if not threads:
        raise TailriskError(f"The Dask scheduler at {address} has no workers.")
    return int(threads)


def cluster_workers(address: str) -> tuple[Any, list[Worker]]:
    """The client, to `disconnect` afterwards, and a worker for each of the cluster's threads."""
    client = _connect(address)
    try:
        return client, [_Slot(client, address) for _ in range(_threads(client, address))]
    except TailriskError:
        disconnect(client)
        raise

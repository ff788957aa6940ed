"""Places where a block can run: this process, a worker process, or a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from typing import Any, Protocol

from tailrisk_core.errors import TailriskError

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerLostError(Exception):
    """The worker died. Its task can be tried again."""


class Worker(Protocol):
    def run(self, function: Callable[..., Any], *arguments: Any) -> Any: ...

    def stop(self) -> None:
        """End any work at once. It may be called from another thread, and more than once."""


class InProcess:
    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(*arguments)

    def stop(self) -> None:
        """A thread cannot be ended, so its current block runs out."""


def _prepare_process(parent: int, background: bool) -> None:
    if background and hasattr(os, "nice"):
        os.nice(10)  # pages come first

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class Subprocess:
    """One loky process, started afresh if it dies. Unlike spawn, loky does not rerun the app."""

    def __init__(self, background: bool) -> None:
        self._background = background
        self._lock = threading.Lock()
        self._executor: Any = None
        self._stopped = False

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        from joblib.externals import loky

        try:
            with self._lock:
                if self._stopped:
                    raise WorkerLostError
                self._executor = self._executor or loky.ProcessPoolExecutor(
                    1,
                    initializer=_prepare_process,
                    initargs=(os.getpid(), self._background),
                    env=ONE_THREAD,
                )
                future = self._executor.submit(function, *arguments)
            return future.result()
        except BrokenExecutor:
            self._executor = None
            raise WorkerLostError from None

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            executor, self._executor = self._executor, None
        if executor:
            executor.shutdown(kill_workers=True)


def local_workers(count: int | None, background: bool) -> list[Worker]:
    """In the foreground this process works too. A server keeps its own free for pages."""
    from joblib import cpu_count

    count = count or cpu_count()
    if count < 1:
        raise TailriskError("The number of workers must be at least 1.")
    if background:
        return [Subprocess(True) for _ in range(count)]
    return [InProcess(), *(Subprocess(False) for _ in range(count - 1))]

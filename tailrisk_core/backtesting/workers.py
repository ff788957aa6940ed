"""Places where a block can run: this process, worker processes, or a cluster."""

import gc
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from typing import Any, Protocol, Self

import loky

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


def collect_less_often() -> None:
    """At its default pace, the garbage collector takes a fifth of the time of our imports."""
    gc.set_threshold(200_000, 20, 20)


def _prepare_process(parent: int, background: bool) -> None:
    collect_less_often()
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

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._lock:
            if self._stopped:
                raise WorkerLostError
            self._executor = self._executor or loky.ProcessPoolExecutor(
                1,
                initializer=_prepare_process,
                initargs=(os.getpid(), self._background),
                env=ONE_THREAD,
            )
            return self._executor.submit(function, *arguments)

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return self.submit(function, *arguments).result()
        except BrokenExecutor:
            self._executor = None
            raise WorkerLostError from None

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            executor, self._executor = self._executor, None
        if executor:
            executor.shutdown(kill_workers=True)


def load_numerics() -> None:
    import numpy as np

    from tailrisk_core.backtesting import block  # noqa: F401
    from tailrisk_core.dependence.kendall import kendall_tau

    kendall_tau(np.zeros(2), np.zeros(2))  # the first kernel starts numba's runtime


class Crew:
    """Where a job runs. Workers start only when hired, unless `head_start` is called.

    In the foreground this process works too. A server keeps its own free for pages.
    """

    def __init__(
        self, count: int | None = None, scheduler: str | None = None, background: bool = False
    ) -> None:
        if count is not None and count < 1:
            raise TailriskError("The number of workers must be at least 1.")
        self._count, self._scheduler, self._background = count, scheduler, background
        self._early: list[Subprocess] = []

    def _size(self) -> int:
        return self._count or int(loky.cpu_count())

    def head_start(self) -> None:
        """Let one worker do its imports while this process does its own."""
        if not self._scheduler and self._size() > 1:
            self._early.append(Subprocess(self._background))
            self._early[0].submit(load_numerics)

    def hire(self) -> list[Worker]:
        if self._scheduler:
            from tailrisk_core.backtesting.cluster import cluster_workers

            return cluster_workers(self._scheduler)
        workers: list[Worker] = [*self._early] if self._background else [*self._early, InProcess()]
        return workers + [Subprocess(self._background) for _ in range(len(workers), self._size())]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._early:
            worker.stop()

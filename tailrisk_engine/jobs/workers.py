"""Places where a block can run: this process, or a worker process."""

import gc
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any, Protocol

import loky
import psutil  # loky needs it too: without it or pgrep, it cannot stop a worker

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
POLL_SECONDS = 0.02
# loky takes growth of 300 MB for a leak, and one block of 200 markets needs about that.
_WORKER_SETTINGS = ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e9"}


class WorkerLostError(Exception):
    """The worker died, or was halted. Its task can be tried again."""


class Worker(Protocol):
    memory: int  # bytes held on this machine by a process of its own, after its last task

    def run(self, halted: threading.Event, function: Callable[..., Any], *arguments: Any) -> Any:
        """The work is given up as soon as can be once `halted` is set."""

    def stop(self) -> None:
        """Free what it holds. It starts afresh if it is run again."""


class InProcess:
    memory = 0

    def run(self, halted: threading.Event, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(*arguments)

    def stop(self) -> None:
        """It holds nothing."""


def collect_less_often() -> None:
    """At its default pace, the garbage collector takes a fifth of the time of our imports."""
    gc.set_threshold(200_000, 20, 20)


def defer_numpys_tools() -> None:
    """SciPy touches all of NumPy, and so imports its Fortran and test tools: 0.1 s of a start."""
    import numpy as np

    for name in {"f2py", "testing"} - vars(np).keys():
        stand_in = ModuleType(f"numpy.{name}")
        vars(stand_in)["__getattr__"] = partial(_from_module, stand_in.__name__)
        setattr(np, name, stand_in)


@contextmanager
def quick_start() -> Iterator[None]:
    """Around a run's imports. What they make lives to the end, so the collector can skip it."""
    gc.disable()
    try:
        defer_numpys_tools()
        yield
    finally:
        gc.freeze()
        gc.enable()


def _from_module(module: str, name: str) -> Any:
    return getattr(import_module(module), name)


def leave_with(parent: int) -> None:
    """End this process once its parent has ended. On Windows, `os.getppid` never tells."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.3)
    os._exit(1)


def _prepare_process(parent: int, background: bool) -> None:
    collect_less_often()
    if background and hasattr(os, "nice"):
        os.nice(10)  # pages come first
    threading.Thread(target=leave_with, args=(parent,), daemon=True).start()


def _weighed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    return function(*arguments), psutil.Process().memory_info().rss


class Subprocess:
    """One loky process, started afresh if it dies. Unlike spawn, loky does not rerun the app."""

    def __init__(self, background: bool) -> None:
        self._background = background
        self._executor: Any = None
        self.memory = 0

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self._executor = self._executor or loky.ProcessPoolExecutor(
            1,
            initializer=_prepare_process,
            initargs=(os.getpid(), self._background),
            env=_WORKER_SETTINGS,
        )
        return self._executor.submit(function, *arguments)

    def run(self, halted: threading.Event, function: Callable[..., Any], *arguments: Any) -> Any:
        with suppress(BrokenExecutor):
            future = self.submit(_weighed, function, *arguments)
            while not halted.is_set():
                if wait([future], POLL_SECONDS).done:
                    result, self.memory = future.result()
                    return result
        self.stop()
        raise WorkerLostError

    def stop(self) -> None:
        executor, self._executor, self.memory = self._executor, None, 0
        if executor:
            executor.shutdown(kill_workers=True)

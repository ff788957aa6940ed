"""Unpack untrusted content in a child process, which is ended if it takes too much.

A small file can ask a native library for any amount of memory, and a failure there aborts the
process. No look at the file beforehand foresees every way, so what it takes is measured instead.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

import psutil

from tailrisk_engine import TailriskError

T = TypeVar("T")

MAX_MEMORY = 900_000_000
# Processor time, which counts no waiting on a busy machine.
BASE_SECONDS = 10.0
SECONDS_PER_MB = 3.0
_IDLE_SECONDS = 10  # the files of a folder share one start
_SETTINGS = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # the others reserve gigabytes that they never use
}


class TooCostlyError(TailriskError):
    """The child passed a ceiling, or died."""


class _Child:
    def __init__(self) -> None:
        self._pipes: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _SETTINGS | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        # On Windows, what was started may be only a launcher.
        self.process = psutil.Process(self._receive())
        self.dismissal: threading.Timer | None = None

    def _receive(self) -> Any:
        return pickle.load(self._pipes.stdout)

    def _exchange(self, message: object) -> Any:
        pickle.dump(message, self._pipes.stdin)
        self._pipes.stdin.flush()
        return self._receive()

    def _seconds(self) -> float:
        return float(sum(self.process.cpu_times()[:2]))

    def ask(self, message: object, seconds: float) -> Any:
        deadline = self._seconds() + seconds
        with ThreadPoolExecutor(1) as messenger:
            answer = messenger.submit(self._exchange, message)
            try:
                while not wait([answer], 0.02).done:
                    if self.process.memory_info().rss > MAX_MEMORY:
                        raise MemoryError
                    if self._seconds() > deadline:
                        raise TooCostlyError(
                            f"it takes more than {seconds:.0f} seconds to read, which is the "
                            "limit for a file of its size."
                        )
                return answer.result()
            except BaseException:
                self.stop()
                raise

    def stop(self) -> None:
        with suppress(psutil.Error):
            self.process.kill()
        self._pipes.wait()
        for pipe in (self._pipes.stdin, self._pipes.stdout):
            with suppress(OSError):
                pipe.close()

    @property
    def is_fresh(self) -> bool:
        """Alive, and not holding memory that would count against the next file."""
        with suppress(psutil.Error):
            return self._pipes.poll() is None and self.process.memory_info().rss < MAX_MEMORY / 3
        return False


_ONE_AT_A_TIME = threading.Lock()  # so that the ceiling holds for all visitors together
_idle: dict[int, _Child] = {}  # by the id of its parent, since a fork must not share it


def _dismiss(child: _Child) -> None:
    with _ONE_AT_A_TIME:
        if _idle.get(os.getpid()) is child:
            _idle.pop(os.getpid()).stop()


def _hire() -> _Child:
    if child := _idle.pop(os.getpid(), None):
        if child.dismissal:
            child.dismissal.cancel()
        if child.is_fresh:
            return child
        child.stop()
    try:
        return _Child()
    except (OSError, EOFError, pickle.UnpicklingError, psutil.Error) as error:
        raise TailriskError(f"the process that reads files did not start ({error}).") from None


def confined(function: Callable[..., T], content: bytes, *arguments: Any) -> T:
    """`function(content, *arguments)`, or a TailriskError. The function must be importable."""
    seconds = BASE_SECONDS + SECONDS_PER_MB * len(content) / 1e6
    with _ONE_AT_A_TIME:
        child = _hire()
        try:
            child.ask((id, (function,)), 60)  # imports are not the file's doing
            outcome: T | TailriskError = child.ask((function, (content, *arguments)), seconds)
        except (MemoryError, OSError, EOFError, pickle.UnpicklingError, psutil.Error):
            raise TooCostlyError(
                f"it needs more than {MAX_MEMORY / 1e6:g} MB of memory to read, or is damaged."
            ) from None
        _idle[os.getpid()] = child
        child.dismissal = threading.Timer(_IDLE_SECONDS, _dismiss, [child])
        child.dismissal.daemon = True
        child.dismissal.start()
    if isinstance(outcome, TailriskError):
        raise outcome
    return outcome


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except TailriskError as error:
        return error
    except MemoryError:
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        return TailriskError(f"it is damaged ({type(error).__name__}: {str(error)[:100]}).")


def _serve() -> None:
    """Ends with an error when the parent has gone."""
    if sys.platform == "linux":  # these hold even if the parent is too busy to watch
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a lower limit is in force
            resource.setrlimit(resource.RLIMIT_DATA, (2 * MAX_MEMORY,) * 2)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints is no answer
    pickle.dump(os.getpid(), answers)
    while True:
        answers.flush()
        pickle.dump(_outcome(*pickle.load(sys.stdin.buffer)), answers)


if __name__ == "__main__":
    _serve()

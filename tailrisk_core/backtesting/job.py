"""Long work as a set of tasks whose results are stored as they finish."""

import hashlib
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from tailrisk_core.backtesting import cache
from tailrisk_core.backtesting.workers import Crew, InProcess, Worker, WorkerLostError
from tailrisk_core.errors import TailriskError

_ATTEMPTS = 3

State = Literal["waiting", "running", "done", "cancelled", "failed"]
# Is told the work done, the work in all, and the seconds left if known.
Progress = Callable[[int, int, float | None], None]


def content_key(*contents: object) -> str:
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:32]


@dataclass(frozen=True, eq=False)
class Task:
    """`function(*arguments, parts)` returns an entry for each key of `parts`.

    Parts share work when computed together, but are stored apart, so only missing ones are run.
    """

    function: Callable[..., dict[str, cache.Entry]]
    arguments: tuple[Any, ...]
    parts: dict[str, Any]
    size: int  # in the units of progress, such as days


def _load(function: object) -> None:
    """Receiving the function makes a new worker import all that it needs."""


class Job:
    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks
        self.key = content_key([list(task.parts) for task in tasks])
        self.results: dict[str, cache.Entry] = {}
        self.state: State = "waiting"
        self.error = ""
        self.warnings: list[str] = []
        self.total = sum(task.size for task in tasks)
        self.done = 0
        self._finished: list[tuple[float, int]] = []
        self._cancelled = threading.Event()

    def _missing(self, task: Task) -> dict[str, Any]:
        return {key: part for key, part in task.parts.items() if key not in self.results}

    @property
    def stored(self) -> int:
        """How much is on disk, without reading it."""
        return sum(task.size for task in self.tasks if all(map(cache.contains, task.parts)))

    @property
    def seconds_left(self) -> float | None:
        """From the pace since the first task ended, which leaves out the workers' start-up."""
        finished = list(self._finished)
        if len(finished) < 2:
            return None
        pace = (time.monotonic() - finished[0][0]) / sum(size for _, size in finished[1:])
        return pace * (self.total - self.done)

    def load(self) -> bool:
        """Take what is stored. Returns whether that is everything."""
        for task in self.tasks:
            for key in self._missing(task):
                if (entry := cache.load(key)) is not None:
                    self.results[key] = entry
        self.done = sum(task.size for task in self.tasks if not self._missing(task))
        if self.done == self.total:
            self.state = "done"
        return self.state == "done"

    def joined(self) -> list[cache.Entry]:
        """For each part in turn, its entries from the finished tasks, end to end."""
        results = dict(self.results)
        finished = [
            [results[key] for key in task.parts]
            for task in self.tasks
            if task.parts.keys() <= results.keys()
        ]
        return [
            {name: np.concatenate([entry[name] for entry in entries]) for name in entries[0]}
            for entries in zip(*finished, strict=True)
        ]

    def split(self, joined: Sequence[cache.Entry]) -> dict[str, cache.Entry]:
        """The reverse of `joined`: each key's entry, for tasks that give a row a unit of size."""
        entries, begin = {}, 0
        for task in self.tasks:
            for key, whole in zip(task.parts, joined, strict=True):
                entries[key] = {name: x[begin : begin + task.size] for name, x in whole.items()}
            begin += task.size
        return entries

    def cancel(self) -> None:
        self._cancelled.set()
        if self.state == "waiting":
            self.state = "cancelled"

    def run(self, crew: Crew, progress: Progress | None = None) -> None:
        """Compute what is missing."""
        if self._cancelled.is_set() or self.load():
            return
        self.state = "running"
        pending = deque(task for task in self.tasks if self._missing(task))
        outcomes: queue.Queue[tuple[Task, dict[str, cache.Entry]] | Exception] = queue.Queue()
        remaining, limit = len(pending), cache.size_limit()
        workers = crew.hire()[:remaining]
        threads = [
            threading.Thread(target=self._feed, args=(worker, pending, outcomes), daemon=True)
            for worker in workers
        ]
        try:
            for thread in threads:
                thread.start()
            while remaining and not self._cancelled.is_set():
                try:
                    outcome = outcomes.get(timeout=0.1)
                except queue.Empty:
                    continue
                if isinstance(outcome, Exception):
                    raise outcome
                self._keep(*outcome)
                remaining -= 1
                if progress:
                    progress(self.done, self.total, self.seconds_left)
        finally:
            pending.clear()
            for worker in workers:
                worker.stop()
            cache.trim(limit)
        self.state = "cancelled" if remaining else "done"

    def _keep(self, task: Task, entries: dict[str, cache.Entry]) -> None:
        try:
            for key, entry in entries.items():
                cache.save(key, entry)
        except TailriskError as error:
            if not self.warnings:
                self.warnings.append(
                    f"{error} The run goes on, but what is not stored will be lost."
                )
        self.results.update(entries)
        self.done += task.size
        self._finished.append((time.monotonic(), task.size))

    def _feed(self, worker: Worker, pending: deque[Task], outcomes: queue.Queue[Any]) -> None:
        try:
            if not isinstance(worker, InProcess):  # hold no task back while it starts
                _with_retries(worker, _load, self.tasks[0].function)
            while True:
                try:
                    task = pending.popleft()
                except IndexError:
                    return
                entries = _with_retries(worker, task.function, *task.arguments, self._missing(task))
                outcomes.put((task, entries))
        except Exception as error:
            outcomes.put(error)


def _with_retries(worker: Worker, function: Callable[..., Any], *arguments: Any) -> Any:
    for _ in range(_ATTEMPTS):
        try:
            return worker.run(function, *arguments)
        except WorkerLostError:
            continue
    raise TailriskError(
        f"A worker died {_ATTEMPTS} times on the same block, perhaps for lack of memory. "
        "Finished blocks are stored, and the run resumes from them."
    )

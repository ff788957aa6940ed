"""Long work as a set of tasks whose results are stored as they finish."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from tailrisk_engine.errors import TailriskError
from tailrisk_engine.jobs import cache
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.keys import content_key
from tailrisk_engine.jobs.workers import InProcess, Worker, WorkerLostError
from tailrisk_engine.limits import RESULT_SPACE, RUN_WORK
from tailrisk_engine.notices import Kind, Notice

_ATTEMPTS = 3

State = Literal["waiting", "running", "done", "cancelled", "failed"]
# Is told the work done, the work in all, and the seconds left if known.
Progress = Callable[[int, int, float | None], None]


@dataclass(frozen=True, eq=False)
class Task:
    """`function(*arguments, dict(parts))` returns an entry for each key of `parts`.

    Parts share work when computed together, but are stored apart, so only missing ones are run.
    """

    function: Callable[..., dict[str, cache.Entry]]
    arguments: tuple[Any, ...]
    parts: Sequence[tuple[str, Any]]  # two may share a key
    size: int  # in the units of progress, such as days
    work: float = 1.0  # estimated seconds on one core

    @property
    def keys(self) -> list[str]:
        return [key for key, _ in self.parts]


def _load(function: object) -> None:
    """Receiving the function makes a new worker import all that it needs."""


class Job:
    """`title` is shown to every visitor, and `subject` only to those who asked for the job.

    `advice` says how to make the job smaller.
    """

    def __init__(
        self,
        tasks: Sequence[Task],
        title: str = "A run",
        unit: str = "",
        advice: str = "",
        subject: str = "",
    ) -> None:
        self.tasks, self.title, self.unit, self.advice = tasks, title, unit, advice
        self.subject = subject
        self.key = content_key([task.keys for task in tasks])
        self.number = 0  # its place among a server's runs
        self.askers: dict[str, str] = {}  # each one who wants it, with their own name for it
        self.redo: set[str] = set()  # keys to compute again; what they hold stays until replaced
        self.results: dict[str, cache.Entry] = {}
        self.pending: deque[Task] = deque()
        self.failure: Exception | None = None
        self.notices: tuple[Notice, ...] = ()
        self.total = sum(task.size for task in tasks)
        self.done = 0
        self._unsettled = 0
        self._beginning, self._last_ended = (0.0, 0), 0.0  # a time with the work done, and a time
        self._halted, self._lock = threading.Event(), threading.Lock()

    def _missing(self, task: Task) -> dict[str, Any]:
        return {key: part for key, part in task.parts if key not in self.results}

    def _is_stored(self, task: Task) -> bool:
        return self.redo.isdisjoint(task.keys) and all(map(cache.contains, task.keys))

    @property
    def state(self) -> State:
        if self.done == self.total:
            return "done"
        if self._halted.is_set() and not self._unsettled:
            return "failed" if self.failure else "cancelled"
        return "running" if self._beginning[0] else "waiting"

    @property
    def is_live(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def is_halted(self) -> bool:
        """It may still be live, until the tasks that have begun give up."""
        return self._halted.is_set()

    @property
    def stored(self) -> int:
        """How much is on disk, without reading it."""
        return sum(task.size for task in self.tasks if self._is_stored(task))

    @property
    def work_left(self) -> float:
        return sum(task.work for task in self.tasks if not self._is_stored(task))

    def check_work(self) -> None:
        RUN_WORK.check_work("This run", self.work_left, self.advice)

    @property
    def seconds_left(self) -> float | None:
        """From the pace since the first task began."""
        began, stored = self._beginning
        if self.done == stored or not began:
            return None
        return (self._last_ended - began) / (self.done - stored) * (self.total - self.done)

    def _fetch(self, key: str) -> bool:
        """Take the key's entry from the store, if need be. Returns whether the job has it."""
        wanted = key not in self.results and key not in self.redo
        if wanted and (entry := cache.load(key)) is not None:
            self.results[key] = entry
        return key in self.results

    def load_whole_parts(self) -> list[int]:
        """Take the parts that are there for every task, and return their positions."""
        return [
            position
            for position, keys in enumerate(zip(*(task.keys for task in self.tasks), strict=True))
            if all(key in self.results or cache.contains(key) for key in keys)
            and all(map(self._fetch, keys))
        ]

    def load(self) -> bool:
        """Take what is stored, and leave the rest pending. Returns whether that is everything."""
        for task in self.tasks:
            for key in task.keys:
                self._fetch(key)
        with self._lock:
            # A second click submits the same job again, and must not queue what is under way.
            if not self._beginning[0]:
                self.pending = deque(task for task in self.tasks if self._missing(task))
                self.done = self.total - sum(task.size for task in self.pending)
            return self.done == self.total

    def finished(self) -> list[int]:
        return [i for i, task in enumerate(self.tasks) if not self._missing(task)]

    def joined(self, tasks: Sequence[int] = ()) -> list[cache.Entry]:
        """For each part in turn, its entries from these tasks or all finished ones, end to end."""
        finished = [[self.results[x] for x in self.tasks[i].keys] for i in tasks or self.finished()]
        return [cache.end_to_end(entries) for entries in zip(*finished, strict=True)]

    def split(self, joined: Sequence[cache.Entry]) -> dict[str, cache.Entry]:
        """The reverse of `joined`: each key's entry, for tasks that give a row a unit of size."""
        entries, begin = {}, 0
        for task in self.tasks:
            for key, whole in zip(task.keys, joined, strict=True):
                entries[key] = {name: x[begin : begin + task.size] for name, x in whole.items()}
            begin += task.size
        return entries

    def cancel(self, failure: Exception | None = None) -> None:
        with self._lock:
            if not self._halted.is_set():
                self.failure = failure
            self._halted.set()
            self.pending = deque()

    def take(self) -> Task | None:
        """The next task, which the caller must `perform`."""
        with self._lock:
            if not self.pending:
                return None
            if not self._beginning[0]:
                self._beginning = time.monotonic(), self.done
            self._unsettled += 1
            return self.pending.popleft()

    def perform(self, worker: Worker, task: Task) -> None:
        try:
            self._keep(task, self._ask(worker, task.function, *task.arguments, self._missing(task)))
        except Exception as error:
            self.cancel(error)
        finally:
            with self._lock:
                self._unsettled -= 1

    def _ask(self, worker: Worker, function: Callable[..., Any], *arguments: Any) -> Any:
        for _ in range(_ATTEMPTS):
            if not self._halted.is_set():
                with suppress(WorkerLostError):
                    return worker.run(self._halted, function, *arguments)
        raise TailriskError(
            f"A worker died {_ATTEMPTS} times on the same block, perhaps for lack of memory. "
            "Finished blocks are stored, and the run resumes from them."
        )

    def _keep(self, task: Task, entries: dict[str, cache.Entry]) -> None:
        try:
            for key, entry in entries.items():
                cache.save(key, entry)
        except TailriskError as error:
            text = f"{error} The run goes on, but what is not stored will be lost"
            self.notices = (Notice(Kind.NOT_STORED, text),)
        with self._lock:
            self.results.update(entries)
            self.done += task.size
            self._last_ended = time.monotonic()

    def run(self, crew: Crew, progress: Progress | None = None) -> None:
        """Compute what is missing, with the crew to itself. A server's jobs go to its queue."""
        if self.load():
            return
        self.check_work()
        remaining, limit = len(self.pending), RESULT_SPACE.value
        settled: queue.Queue[int] = queue.Queue()

        def feed(worker: Worker) -> None:
            if not isinstance(worker, InProcess):  # hold no task back while it starts
                with suppress(Exception):  # the first task will meet the same fault
                    worker.run(self._halted, _load, self.tasks[0].function)
            while task := self.take():
                self.perform(worker, task)
                settled.put(self.done)
            worker.stop()

        threads = {
            worker: threading.Thread(target=feed, args=(worker,), daemon=True)
            for worker in crew.hire()[:remaining]
        }
        try:
            for thread in threads.values():
                thread.start()
            while remaining and not self._halted.is_set():
                with suppress(queue.Empty):
                    done, remaining = settled.get(timeout=0.1), remaining - 1
                    if progress and not self.failure:
                        progress(done, self.total, self.seconds_left)
        finally:
            self.cancel()
            for worker, thread in threads.items():
                if thread.is_alive() and not isinstance(worker, InProcess):
                    thread.join()
            crew.dismiss()
            cache.trim(limit)
        if self.failure:
            raise self.failure

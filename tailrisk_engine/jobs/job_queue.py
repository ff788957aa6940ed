"""A server's jobs. They take turns by task, off the page threads, and are found again by key."""

import itertools
import logging
import threading
import time

import psutil

from tailrisk_engine.errors import TailriskError
from tailrisk_engine.jobs import cache
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.jobs.job import Job, Task
from tailrisk_engine.jobs.workers import Worker
from tailrisk_engine.limits import RESULT_SPACE

MAX_RUNS, MAX_RUNS_EACH = 9, 3
_REMEMBERED = 8
_START_SECONDS = 1.5  # a new worker's imports
WARM_SECONDS = 300.0  # how long idle workers wait for another run
_WARM_BYTES = 500e6  # an idle worker that holds more is let go

_log = logging.getLogger(__name__)


class JobQueue:
    """A job's share of the turns is inverse to its length, so short ones pass and none starves.

    One task can outlast a whole short job. Such a job does not wait, but gets spare workers.
    """

    def __init__(self, crew: Crew) -> None:
        self._crew = crew
        self._jobs: dict[str, Job] = {}
        self._lengths: dict[Job, float] = {}  # the estimated work of each live job
        self._served: dict[Job, float] = {}  # since the last job arrived
        self._busy: dict[Worker, tuple[Job, Task]] = {}
        self._changed = threading.Condition()
        self._numbers = itertools.count(1)
        self._staffed = False
        self._halted_last = False  # whoever cancels a run wants the machine back
        self._spent, self._estimated = 30.0, 30.0  # their ratio is this machine's pace

    def find(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def live(self) -> list[Job]:
        return [job for job in list(self._jobs.values()) if job.is_live]

    def recall(self, job: Job) -> Job | None:
        """The same work, if it is known here or wholly stored.

        Unless that is done, `job` is lent the results that other runs hold and the store has lost.
        """
        known = self.find(job.key)
        if not (known and known.state == "done"):
            self._lend(job)
        if known and not (known.redo and known.state == "cancelled"):  # that leaves all stored
            return known
        if job.stored < job.total or not job.load():
            return None
        with self._changed:
            self._remember(job)
        return job

    def _lend(self, job: Job) -> None:
        keys = {key for task in job.tasks for key in task.keys}
        for other in list(self._jobs.values()):
            held = (key for key in keys if key in other.results and not cache.contains(key))
            job.results |= {key: other.results[key] for key in held}

    def seconds_alone(self, job: Job) -> float:
        workers = min(self._crew.size, len(job.tasks))
        start = 0 if self._staffed else _START_SECONDS
        return start + job.work_left * self._spent / self._estimated / workers

    def submit(self, job: Job, asker: str = "", name: str = "", most: int = MAX_RUNS_EACH) -> Job:
        """Start the job, or join the same one that somebody else has asked for.

        `name` is what this asker knows it by, and `most` how many runs they may have going.
        """
        job.check_work()
        job.load()
        with self._changed:
            known = self._jobs.get(job.key)
            if known and known.state == "done" and not job.redo:
                return known
            others = [x for x in self.live() if x is not known]
            if len(others) >= MAX_RUNS:
                raise TailriskError(f"{MAX_RUNS} runs are already going. Try again shortly.")
            if asker and sum(asker in other.askers for other in others) >= most:
                raise TailriskError(f"You have {most} runs going. Wait, or cancel one.")
            if known and known.is_live and not known.is_halted:
                known.askers = known.askers | {asker: name}  # a new dict, as pages read it unlocked
                return known
            job.number, job.askers = next(self._numbers), {asker: name}
            self._remember(job)
            self._lengths[job] = sum(task.work for task in job.pending)
            self._served = dict.fromkeys(self._lengths, 0.0)
            self._changed.notify_all()
            if not self._staffed:
                self._staffed = True
                threading.Thread(target=self._staff, daemon=True, name="tailrisk-jobs").start()
        return job

    def withdraw(self, job: Job, asker: str) -> None:
        """The job stops once nobody who asked for it wants it."""
        with self._changed:
            if asker in job.askers:
                job.askers = {x: name for x, name in job.askers.items() if x != asker}
                if not job.askers:
                    job.cancel()

    def forget_finished(self, keep: int = 0) -> None:
        ended = [key for key, job in list(self._jobs.items()) if not job.is_live]
        for key in ended[: max(len(ended) - keep, 0)]:
            self._jobs.pop(key, None)

    def _remember(self, job: Job) -> None:
        self._jobs.pop(job.key, None)
        self.forget_finished(keep=_REMEMBERED)
        self._jobs[job.key] = job

    def _staff(self) -> None:
        """Keep workers for as long as there are jobs, and a while after."""
        while True:
            try:
                self._deal(self._crew.hire(), self._crew.spares())
                self._crew.dismiss()
            except Exception as error:
                for job in self.live():
                    job.cancel(error)
            with self._changed:
                if not self._drop_ended():
                    self._staffed = False
                    return

    def _deal(self, regular: list[Worker], spares: list[Worker]) -> None:
        with self._changed:
            while self._drop_ended() or self._busy or self._await_job(regular, spares):
                free = [worker for worker in regular + spares if worker not in self._busy]
                if free and (turn := self._next_turn()):
                    self._busy[free[0]] = turn
                    self._start(free[0])
                    continue
                for worker in set(free) & set(spares) if len(self._lengths) == 1 else ():
                    worker.stop()
                self._changed.wait(0.1)  # a cancel tells nobody
        for worker in regular + spares:
            worker.stop()

    def _await_job(self, regular: list[Worker], spares: list[Worker]) -> bool:
        """Keep warm the workers that memory allows. Returns whether a job came in time."""
        for worker in regular + spares if self._halted_last else spares:
            worker.stop()
        deadline = time.monotonic() + WARM_SECONDS
        while not self._lengths and (left := deadline - time.monotonic()) > 0:
            memory = psutil.virtual_memory()
            for worker in regular:
                if worker.memory > _WARM_BYTES or memory.available < memory.total / 5:
                    worker.stop()
            if not any(worker.memory for worker in regular):
                break
            self._changed.wait(min(left, 5))
        return bool(self._lengths)

    def _drop_ended(self) -> bool:
        """Returns whether any job is left."""
        for job in [job for job in self._lengths if not job.is_live]:
            del self._lengths[job], self._served[job]
            self._halted_last = job.state != "done"
            if job.failure and not isinstance(job.failure, TailriskError):
                _log.error("A job failed", exc_info=job.failure)
        return bool(self._lengths)

    def _next_turn(self) -> tuple[Job, Task] | None:
        def place_in_line(job: Job) -> float:
            length = self._lengths[job]
            return (self._served[job] + length / len(job.tasks)) * length

        size = self._crew.size
        for job in sorted(self._lengths, key=place_in_line):
            alone = self._lengths[job] / size
            worth_awaiting = sum(x is job or task.work <= alone for x, task in self._busy.values())
            if worth_awaiting < size and (task := job.take()):
                self._served[job] += task.work
                return job, task
        return None

    def _start(self, worker: Worker) -> None:
        try:
            threading.Thread(target=self._perform, args=(worker,), daemon=True).start()
        except RuntimeError as error:  # the machine has no thread left
            self._busy[worker][0].cancel(error)
            self._perform(worker)

    def _perform(self, worker: Worker) -> None:
        (job, task), began = self._busy[worker], time.monotonic()
        job.perform(worker, task)
        with self._changed:
            del self._busy[worker]
            if job.state in ("running", "done"):
                self._spent += time.monotonic() - began
                self._estimated += task.work
            self._changed.notify_all()
        if not job.is_live:
            cache.trim(RESULT_SPACE.value)

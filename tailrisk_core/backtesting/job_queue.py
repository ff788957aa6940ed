"""A server's jobs: one runs at a time, off the page threads, and is found again by its key."""

import logging
import threading

from tailrisk_core.backtesting.job import Job
from tailrisk_core.backtesting.workers import Crew
from tailrisk_core.errors import TailriskError

MAX_QUEUED = 8
_REMEMBERED = 8

_log = logging.getLogger(__name__)


class JobQueue:
    def __init__(self, crew: Crew) -> None:
        self._crew = crew
        self._jobs: dict[str, Job] = {}
        self._line: list[Job] = []
        self._lock = threading.Lock()

    def find(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def recall(self, job: Job) -> Job | None:
        """The same work, if it is known here or wholly stored."""
        if known := self.find(job.key):
            return known
        if job.stored < job.total or not job.load():
            return None
        with self._lock:
            self._remember(job)
        return job

    def submit(self, job: Job) -> Job:
        """Queue the job, or return the same one that somebody else has asked for."""
        with self._lock:
            known = self._jobs.get(job.key)
            if known and known.state in ("waiting", "running", "done"):
                return known
            if sum(other.state == "waiting" for other in self._line) >= MAX_QUEUED:
                raise TailriskError(f"{MAX_QUEUED} runs are already waiting. Try again shortly.")
            self._remember(job)
            self._line.append(job)
            if len(self._line) == 1:
                threading.Thread(target=self._work, daemon=True, name="tailrisk-jobs").start()
        return job

    def runs_ahead(self, job: Job) -> int:
        live = [other for other in list(self._line) if other.state in ("waiting", "running")]
        return live.index(job) if job in live else 0

    def forget_finished(self, keep: int = 0) -> None:
        ended = [
            key for key, job in list(self._jobs.items()) if job.state not in ("waiting", "running")
        ]
        for key in ended[: max(len(ended) - keep, 0)]:
            self._jobs.pop(key, None)

    def _remember(self, job: Job) -> None:
        self._jobs.pop(job.key, None)
        self.forget_finished(keep=_REMEMBERED)
        self._jobs[job.key] = job

    def _work(self) -> None:
        while True:
            job = self._line[0]
            try:
                job.run(self._crew)
            except TailriskError as error:
                job.error, job.state = str(error), "failed"
            except Exception:
                _log.exception("A job failed")
                job.error, job.state = "The run failed; the server's log has the details.", "failed"
            with self._lock:
                self._line.pop(0)
                if not self._line:
                    return

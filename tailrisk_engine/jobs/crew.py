"""Which workers a job gets."""

from collections.abc import Callable
from typing import Any, Self

import loky

from tailrisk_engine.errors import TailriskError
from tailrisk_engine.jobs.cluster import cluster_workers, disconnect
from tailrisk_engine.jobs.code import code_digest
from tailrisk_engine.jobs.workers import InProcess, Subprocess, Worker


class Crew:
    """Workers start only when first given work, unless `head_start` is called.

    In the foreground this process works too. A server keeps its own free for pages.
    """

    def __init__(
        self, count: int | None = None, scheduler: str | None = None, background: bool = False
    ) -> None:
        if count is not None and count < 1:
            raise TailriskError("The number of workers must be at least 1.")
        self.size = count or int(loky.cpu_count())
        self._scheduler, self._background = scheduler, background
        if scheduler:
            code_digest()  # now, before an upgrade can change the files under a running server
        self._early: list[Subprocess] = []
        self._client: Any = None

    def head_start(self, imports: Callable[[], None]) -> None:
        """Let one worker do its imports while this process does its own."""
        if not self._scheduler and self.size > 1:
            self._early.append(Subprocess(self._background))
            self._early[0].submit(imports)

    def hire(self) -> list[Worker]:
        workers: list[Worker]
        if self._scheduler:
            self._client, workers = cluster_workers(self._scheduler)
            self.size = len(workers)
            return workers
        workers = [*self._early] if self._background else [*self._early, InProcess()]
        return workers + [Subprocess(self._background) for _ in range(len(workers), self.size)]

    def spares(self) -> list[Worker]:
        """On this machine, since a cluster cannot be asked to share a busy thread."""
        return [Subprocess(self._background) for _ in range(2 * min(self.size, loky.cpu_count()))]

    def dismiss(self) -> None:
        for worker in self._early:
            worker.stop()
        if self._client:
            disconnect(self._client)
            self._client = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss()

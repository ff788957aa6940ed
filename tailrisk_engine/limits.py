"""The limits that an administrator sets in the environment."""

import math
import os
from typing import NamedTuple

from tailrisk_engine.errors import TailriskError


class Limit(NamedTuple):
    variable: str
    unit: float  # in seconds or bytes
    default: float = math.inf

    @property
    def value(self) -> float:
        """One that cannot be read refuses everything."""
        text = os.environ.get(self.variable) or self.default
        try:
            if float(text) >= 0:
                return float(text) * self.unit
        except ValueError:
            pass
        raise TailriskError(f"{self.variable} must be a number from 0 up, not {text!r}.")

    def check_work(self, what: str, seconds: float, advice: str) -> None:
        if seconds > self.value:
            raise TailriskError(
                f"{what} needs about {duration(seconds)} of processor time, and the limit here is "
                f"{duration(self.value)} ({self.variable}). {advice}".strip()
            )


RUN_WORK = Limit("TAILRISK_MAX_RUN_MINUTES", 60)
FIT_WORK = Limit("TAILRISK_MAX_FIT_SECONDS", 1)
UPLOAD_SPACE = Limit("TAILRISK_MAX_UPLOADS_MB", 1e6)
RESULT_SPACE = Limit("TAILRISK_CACHE_MB", 1e6, 500)


def check_limits() -> None:
    for limit in (RUN_WORK, FIT_WORK, UPLOAD_SPACE, RESULT_SPACE):
        _ = limit.value


def duration(seconds: float) -> str:
    if seconds >= 7200:
        return f"{seconds / 3600:,.0f} hours"
    if seconds >= 120:
        return f"{seconds / 60:.0f} min"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"

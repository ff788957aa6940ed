import sys
import time
from collections.abc import Iterable
from typing import Self

from tailrisk_engine import Notice, gravest_first
from tailrisk_ui.notices import for_terminal
from tailrisk_ui.units import progress_text


class ProgressLine:
    """Progress on standard error: one line on a terminal, and a line a second in a log."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._terminal = sys.stderr.isatty()
        self._shown = 0.0

    def show(self, done: int, total: int, seconds_left: float | None) -> None:
        if self._terminal or done == total or time.monotonic() - self._shown > 1:
            self._shown = time.monotonic()
            text = progress_text(done, total, self._unit, seconds_left)
            print(f"\r{text:<60}" if self._terminal else f"{text}\n", end="", file=sys.stderr)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal and self._shown:
            print(file=sys.stderr)


def warn(notices: Iterable[Notice]) -> None:
    for notice in gravest_first(notices):
        print(f"Warning: {for_terminal(notice)}", file=sys.stderr)

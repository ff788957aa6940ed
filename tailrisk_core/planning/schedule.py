"""Which days are forecast, from which fits, and how they are cut into blocks."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from tailrisk_core.returns.aligned import Returns
from tailrisk_core.study import Study
from tailrisk_data import date_text
from tailrisk_engine import Kind, Notice, TailriskError

_USUAL_WINDOW, _USUAL_TEST_DAYS, _SHORTEST_WINDOW = 1000, 500, 100
_DAYS_PER_BLOCK = 10
FEWEST_TEST_DAYS = 20
FEWEST_COMMON = 60  # days in a window on which all markets traded


@dataclass(frozen=True)
class Schedule:
    """Rows `first` to `last` are forecast; `last` is the day after the data."""

    first: int
    last: int
    window: int
    refit: int
    anchor: int  # refits fall on the first day, and a whole number of steps from this row
    notices: tuple[Notice, ...] = ()

    def blocks(self) -> list[list[tuple[int, int]]]:
        """(row of the refit, row forecast) for each day. New rows change only the last block."""
        span = self.refit * -(-_DAYS_PER_BLOCK // self.refit)
        days = [
            (max(self.first, row - (row - self.anchor) % self.refit), row)
            for row in range(self.first, self.last + 1)
        ]
        return [
            list(block) for _, block in groupby(days, lambda day: (day[1] - self.anchor) // span)
        ]

    def cut(self, returns: Returns) -> Iterator[tuple[Returns, list[tuple[int, int]]]]:
        """Each block's own rows, and its days counted from the first of them."""
        for block in self.blocks():
            begin = block[0][0] - self.window
            yield returns[begin : block[-1][1] + 1], [(x - begin, y - begin) for x, y in block]


def _first_with_all(returns: Returns, first: int, window: int) -> tuple[int, str]:
    """The row from which every window holds enough of every market, and which one holds it up."""
    if returns.calendar is None:
        return first, ""
    fresh = returns.calendar.fresh
    common = np.append(0, fresh.all(axis=1).cumsum())
    thin = np.flatnonzero(common[first:] - common[first - window : -window] < FEWEST_COMMON)
    if len(thin) == 0:
        return first, ""
    row = first + int(thin[-1])
    return row + 1, returns.names[fresh[row - window : row].sum(axis=0).argmin()]


def _without_a_later_start(returns: Returns, scarce: str) -> str:
    """What to do about a market that is scarce to the very end."""
    own = returns.own_rows(returns.names.index(scarce))
    if len(own) and own[-1] < len(returns) - FEWEST_TEST_DAYS:
        end = date_text(returns.dates[own[-1]])
        return f"End the study on {end}, when its prices end, or leave it out."
    return "Lengthen the window, or leave it out."


def schedule_for(study: Study, returns: Returns) -> Schedule:
    rows = len(returns)
    if study.test_start:
        first = int(np.searchsorted(returns.dates, np.datetime64(study.test_start)))
        if first >= rows:
            end = date_text(returns.dates[-1])
            raise TailriskError(
                f"The test starts on {study.test_start}, after the data end on {end}."
            )
    else:
        first = max(rows - _USUAL_TEST_DAYS, study.window or min(_USUAL_WINDOW, 2 * rows // 3))
        if first >= rows:
            raise TailriskError(
                f"A window of {study.window} leaves nothing to test among {rows} returns."
            )
    window = study.window or max(min(_USUAL_WINDOW, first), _SHORTEST_WINDOW)
    if window > first:
        raise TailriskError(
            f"The window needs {window} returns before the test starts, and there are {first}. "
            "Start the test later, or shorten the window."
        )
    first, scarce = _first_with_all(returns, first, window)
    until = date_text(returns.dates[min(first, rows) - 1])
    cause = f"{scarce} has too few prices in windows up to {until}"
    if scarce and rows - first < FEWEST_TEST_DAYS:
        raise TailriskError(f"{cause}. {_without_a_later_start(returns, scarce)}")
    if scarce and study.test_start:
        raise TailriskError(f"{cause}. Start the test after that, or leave it out.")
    if rows - first < FEWEST_TEST_DAYS:
        raise TailriskError(
            f"The test period is too short: it has {rows - first} {returns.period}s, and needs "
            f"{FEWEST_TEST_DAYS}. Start it earlier."
        )
    # A default test period slides with the data, so its refits are counted from the first row.
    anchor = first if study.test_start else 0
    late = Notice(Kind.LATE_TEST, f"{cause}, so the test starts after that", (scarce,))
    return Schedule(first, rows, window, study.refit, anchor, (late,) if scarce else ())


def first_test_row(study: Study, returns: Returns) -> int | None:
    """None where no backtest is possible."""
    try:
        return schedule_for(study, returns).first
    except TailriskError:
        return None


def tomorrows_rows(study: Study, returns: Returns) -> slice:
    """Those that tomorrow's model is fitted to: all, or the last window of a backtest."""
    if study.basis == "window":
        with suppress(TailriskError):
            schedule = schedule_for(study, returns)
            refit, _ = schedule.blocks()[-1][-1]
            return slice(refit - schedule.window, refit)
    return slice(0, len(returns))

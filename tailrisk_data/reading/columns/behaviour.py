"""What columns are, judged by how a run of their rows behaves. Rows are in order of date."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailrisk_engine.numerics import Array

_FEWEST_ROWS = 5
_AMPLE_ROWS = 20


class Bar(NamedTuple):
    """A high, a low, and the columns that stay between them."""

    high: int
    low: int
    inner: list[int]


def _typical(values: Array) -> float:
    """The median size, or NaN, which fails every test, if too few rows are known."""
    known = np.abs(values[np.isfinite(values)])
    return float(np.median(known)) if len(known) >= _FEWEST_ROWS - 1 else np.nan


@dataclass(frozen=True)
class Behaviour:
    values: dict[int, Array]  # by column
    days: pd.DatetimeIndex

    @cached_property
    def daily(self) -> bool:
        return bool(self.days.to_series().diff().median() <= pd.Timedelta(days=4))

    @cached_property
    def _moves(self) -> dict[int, Array]:
        with np.errstate(all="ignore"):
            return {c: np.diff(np.log(np.abs(x))) for c, x in self.values.items()}

    @cached_property
    def _pace(self) -> dict[int, float]:
        return {c: _typical(moves[moves != 0]) for c, moves in self._moves.items()}

    @cached_property
    def volumes(self) -> list[int]:
        """Large numbers that leap from row to row as no price does, and yet go nowhere."""
        calmest = min((pace for pace in self._pace.values() if pace > 0), default=np.inf)
        return [
            c
            for c, x in self.values.items()
            if _typical(x) >= (1e4 if self.daily else 1e6)
            and not (x < 0).any()
            and self._pace[c] > max(0.08, 4 * calmest)
            and np.diff(np.log(x[x > 0])).std() > 0.4 * np.log(x[x > 0]).std()
        ]

    @cached_property
    def levels(self) -> list[int]:
        """The columns that move as prices do."""
        return [c for c, pace in self._pace.items() if pace < 0.2 and c not in self.volumes]

    @cached_property
    def changes(self) -> dict[int, int]:
        """Each column that is another's difference, return or return in percent, and that other."""
        signed = [c for c, x in self.values.items() if (x < 0).any() and c not in self.levels]
        found: dict[int, int] = {}
        for level in self.levels if signed else []:
            with np.errstate(all="ignore"):
                sizes = np.abs(self.values[level])
                returns = np.diff(sizes) / sizes[:-1]
                for form in (np.diff(sizes), returns, 100 * returns):
                    slack = 0.15 * _typical(form)
                    for c in signed:
                        if _typical(self.values[c][1:] - form) < slack:
                            found.setdefault(c, level)
        return found

    @cached_property
    def calendar(self) -> list[int]:
        """Columns that repeat a part of the date. Over a few days, round prices could too."""
        days = self.days
        if len(days) < _AMPLE_ROWS:
            return []
        parts = (days.year, days.month, days.day, days.day_of_week, days.day_of_week + 1)
        rows = np.array(parts)
        return [c for c, x in self.values.items() if (rows == x).all(axis=1).any()]

    @cached_property
    def logarithms(self) -> dict[int, int]:
        """Each column that is another's logarithm, and that other."""
        moving = [c for c in self.levels if len(np.unique(self.values[c])) >= _FEWEST_ROWS]
        with np.errstate(all="ignore"):
            logs = {c: np.log(self.values[c]) for c in moving}
        return {
            c: level
            for c, level in permutations(moving, 2)
            if not abs(self.values[c][-1] - logs[level][-1]) > 0.01
            and _typical(self.values[c] - logs[level]) < 0.1 * self._pace[level]
        }

    def is_multiple(self, column: int, of: int) -> bool:
        """As a company's value is of its share price."""
        with np.errstate(all="ignore"):
            miss = _typical((self._moves[column] - self._moves[of])[self._moves[of] != 0])
        return len(self.days) >= _AMPLE_ROWS and miss < 0.02 * self._pace[of]

    def _caps(self, upper: int, lower: int) -> bool:
        """Whether one is never below the other, and within a few days' moves of it."""
        gaps = self.values[upper] - self.values[lower]
        gaps = gaps[np.isfinite(gaps)]
        if len(gaps) < _FEWEST_ROWS or (gaps < 0).mean() > 0.02 or (gaps > 0).mean() < 0.3:
            return False
        return _typical(gaps) < 6 * self._pace[lower] * _typical(self.values[lower])

    @cached_property
    def bar(self) -> Bar | None:
        """Similar markets can lie so too, so this alone does not show one instrument."""
        if len(self.levels) < 3:
            return None
        # A glance at the sizes rules out most pairs, which are too many to compare row by row.
        sizes = np.array([_typical(self.values[c]) for c in self.levels])
        reach = 10 * sizes * [self._pace[c] for c in self.levels]
        gaps = sizes[:, None] - sizes
        near = np.array(self.levels)[np.argwhere((gaps >= 0) & (gaps < reach))].tolist()
        caps = {(upper, lower) for upper, lower in near if self._caps(upper, lower)}
        inner = defaultdict(list)
        for high, column in sorted(caps):
            for low in self.levels:
                if (column, low) in caps:
                    inner[high, low].append(column)
        bars = [Bar(*bounds, columns) for bounds, columns in sorted(inner.items())]
        return max(bars, key=lambda bar: len(bar.inner), default=None)

    def close_among(self, inner: list[int]) -> int | None:
        """A day opens near the last close, but does not close near the last open."""

        def step(before: int, after: int) -> float:
            return _typical(self.values[after][1:] - self.values[before][:-1])

        def opens_at(close: int, opening: int) -> bool:
            rows = np.isfinite(self.values[close] + self.values[opening]).sum()
            share = min(0.5, 0.08 * np.sqrt(rows))  # few rows can lean one way by chance
            gap = step(close, opening)
            return bool(gap < share * step(opening, close) and gap < 0.7 * step(close, close))

        pairs = [(step(a, b), a) for a, b in permutations(inner, 2) if opens_at(a, b)]
        return min(pairs)[1] if pairs else None

    def is_traded(self, bar: Bar) -> bool:
        """Whether two inner columns swap places, a day's move apart, and press on both bounds."""

        def presses(gaps: Array) -> bool:
            return bool(gaps.min() >= 0 and np.quantile(gaps, 0.1) < 0.4 * gaps.mean())

        for pair in combinations(bar.inner, 2):
            rows = np.array([self.values[c] for c in (bar.high, bar.low, *pair)])
            high, low, one, other = rows[:, np.isfinite(rows).all(axis=0)]
            if (
                len(one) >= 10
                and min((one > other).mean(), (one < other).mean()) > 0.15
                and _typical(one - other) > 0.4 * _typical(np.diff(one))
                and presses(high - np.maximum(one, other))
                and presses(np.minimum(one, other) - low)
            ):
                return True
        return False

    def strangers(self, bar: Bar) -> list[int]:
        """Prices beside a bar that are no multiple of one of its own, today's or yesterday's."""
        own = [bar.high, bar.low, *bar.inner]

        def follows(column: int, leader: int) -> bool:
            moves, led = self._moves[column], self._moves[leader]
            with np.errstate(all="ignore"):
                misses = (_typical(moves - led), _typical(moves[1:] - led[:-1]))
            return min(misses) < 0.05 * self._pace[leader]

        return [c for c in self.levels if c not in own and not any(follows(c, x) for x in own)]


def behaviour_of(columns: list[int], values: Array, days: Array) -> Behaviour:
    """`values` has a row for each column. Of rows with one date, the first is taken."""
    days, order = np.unique(days, return_index=True)
    known = np.where(np.abs(values) < 1e100, values, np.nan)
    return Behaviour(dict(zip(columns, known[:, order], strict=True)), pd.DatetimeIndex(days))

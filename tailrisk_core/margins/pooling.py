"""The markets' filters followed together, with each volatility drawn toward their common move.

True betas are steady, but each filter has noise of its own, so the ratio of two volatilities
wanders. Arrays are (markets, rows + 1): NaN where a market has no residual, and last the next day.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrisk_core.margins.margin import Margin, residual_rows
from tailrisk_core.returns.aligned import Returns
from tailrisk_engine.filters import Course
from tailrisk_engine.numerics import FIRST_DAYS, Array, moving_average

POOLING_DECAY = 0.97
LONG_CLOSURE = 5  # rows, after which a market neither holds up the others nor speaks for them
_MOST = 0.15  # in logs; with more, a stock in its own trouble would be understated
_APART = 0.8  # in logs; a market this far from the middle one has no say in what is common


def common_level(levels: Array) -> Array:
    """The mean over markets, in which one that stands apart from the rest counts less or nothing.

    Else a peg that breaks, or one firm's scandal, would move every other market's risk.
    """
    ordered, count = np.sort(levels, axis=0), np.isfinite(levels).sum(axis=0)
    low, high = (np.take_along_axis(ordered, x[None] // 2, 0)[0] for x in (count - 1, count))
    middle = np.nan_to_num(np.clip(0, low, high))  # of two middle ones, the calmer
    gaps = np.nan_to_num(levels - middle, nan=_APART)
    weights = np.maximum(1 - (gaps / _APART) ** 2, 0) ** 2
    return np.asarray(middle + (weights * gaps).sum(axis=0) / (weights.sum(axis=0) + 1e-12))


@dataclass(frozen=True, eq=False)
class Followed:
    """`history` holds the margins' window, and any rows since."""

    margins: tuple[Margin, ...]
    history: Returns
    pooling: float = 0.0

    @cached_property
    def courses(self) -> list[Course]:
        return [margin.course(self.history) for margin in self.margins]

    @cached_property
    def _has_residual(self) -> Array:
        return np.array([residual_rows(self.history, margin.filter) for margin in self.margins])

    @cached_property
    def _logs(self) -> list[Array]:
        """Each one's log volatility over its mean in the window, on its own days and the next."""
        found = []
        for margin, course in zip(self.margins, self.courses, strict=True):
            sizes = np.append(course.volatility, course.next_day.volatility)
            logs = np.log(np.fmin(np.fmax(sizes, 1e-12), 1e12))
            logs -= logs[: len(margin.filter.residuals)].mean()
            has_volatility = margin.filter.raw_centre is None
            found.append(logs if has_volatility else logs * np.nan)
        return found

    def against_recent(self, decay: float, share: float = 1.0) -> Array:
        """Each log volatility, less a share of its exponential mean over earlier days."""
        own = [x - share * moving_average(x, decay, x[:FIRST_DAYS].mean())[:-1] for x in self._logs]
        known = np.pad(self._has_residual, ((0, 0), (0, 1)), constant_values=True)
        found = np.full(known.shape, np.nan)
        found[known] = np.concatenate(own)
        found[np.isnan(found[:, -1 - LONG_CLOSURE : -1]).all(axis=1), -1] = np.nan  # it is stale
        return found

    @cached_property
    def _surprises(self) -> Array:
        return self.against_recent(POOLING_DECAY)

    def factors(self, first: int) -> Array:
        """What pooling multiplies each volatility by, from a row on."""
        if not self.pooling:
            return np.ones((len(self.margins), 1))
        own = self._surprises[:, first:]
        gaps = np.nan_to_num(own - common_level(own))
        return np.asarray(np.exp(-np.clip(self.pooling * gaps, -_MOST, _MOST)))

    def residuals(self, first: int) -> Array:
        """By the pooled volatilities, from a row on. The next day has none."""
        every = np.full(self._has_residual.shape, np.nan)
        every[self._has_residual] = np.concatenate([course.residuals for course in self.courses])
        placed = every[:, first:]
        return np.asarray(placed / self.factors(first)[:, :-1] if self.pooling else placed)

"""What a filter reads: one market's own days, with the other series beside them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailrisk_engine.numerics.arrays import Array


class Evidence(NamedTuple):
    """What informs a forecast beside the closes. Each row is known at that row's end."""

    ranges: Array  # (rows, markets): Parkinson's volatility in percent, and NaN without a range
    fear: Array  # (rows,): the log VIX over its recent mean, and 0 without one
    signals: Array  # (rows, signals): the log returns of those that are prices
    names: tuple[str, ...]  # of those


@dataclass(frozen=True, eq=False)
class OwnDays:
    """The days that one market's filter sees. Other series' returns add up until its next day.

    It copies nothing, so that reading one series costs the same among any number of markets.
    """

    table: Array  # (rows, markets)
    spans: Array | None = None  # of each own day
    evidence: Evidence | None = None  # by row
    rows: Array | None = None  # of the own days, unless every row is one

    def __len__(self) -> int:
        return len(self.table if self.rows is None else self.rows)

    def returns(self, columns: int | slice = slice(None)) -> Array:
        chosen = self.table[:, columns]
        return chosen if self.rows is None else np.add.reduceat(chosen, self.rows)

    def ranges(self, column: int) -> Array:
        assert self.evidence
        ranges = self.evidence.ranges[:, column]
        return ranges.copy() if self.rows is None else ranges[self.rows]

    def fear(self) -> Array:
        """As of the row before the next own day."""
        assert self.evidence
        fear = self.evidence.fear
        return fear if self.rows is None else np.concatenate((fear[self.rows[1:] - 1], fear[-1:]))

    def since(self, first: int) -> "OwnDays":
        spans = None if self.spans is None else self.spans[first:]
        if self.rows is not None:
            return OwnDays(self.table, spans, self.evidence, self.rows[first:])
        return OwnDays(self.table[first:], spans, evidence_rows(self.evidence, slice(first, None)))


def evidence_rows(evidence: Evidence | None, rows: slice) -> Evidence | None:
    if evidence is None:
        return None
    return Evidence(
        evidence.ranges[rows], evidence.fear[rows], evidence.signals[rows], evidence.names
    )

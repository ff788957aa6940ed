"""Aligned returns, the input of every model. It needs no pandas, so that workers start quickly."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tailrisk_engine import Notice, as_warnings
from tailrisk_engine.filters import Evidence, OwnDays, evidence_rows
from tailrisk_engine.numerics import Array

if TYPE_CHECKING:
    import pandas as pd

    from tailrisk_data import Prices


class Calendar(NamedTuple):
    """Each market's own days, where rows are not days on which all traded."""

    # (rows + 1, markets): a return's variance over the usual, and 0 where the market is closed.
    # A row's is known before the day, so the last is that of the day to be forecast.
    spans: Array
    fresh: Array  # (rows, markets): open, and not merely repeating a stale price


class Quotes(NamedTuple):
    """What turns positions into money. Currencies' rates are the last columns."""

    prices: "pd.DataFrame"  # before alignment
    currencies: dict[str, str]  # of each asset's prices, where known
    base: str
    rates: dict[str, str]  # the column of each foreign currency
    signals: tuple[str, ...] = ()  # those that could be had
    changes: tuple[str, ...] = ()  # the markets and signals that are levels
    source: "Prices | None" = None


@dataclass(frozen=True, eq=False)
class Returns:
    """Log returns in percent as (days, markets). Equal contents are equal, and hash alike."""

    names: tuple[str, ...]
    dates: Array  # datetime64[D]
    values: Array
    calendar: Calendar | None = None
    period: str = "day"
    evidence: Evidence | None = None
    notices: tuple[Notice, ...] = ()  # about where they came from
    quotes: Quotes | None = None  # a slice has none
    changes: tuple[str, ...] = ()  # the markets whose values are plain changes of a level

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr(self.names).encode())
        for part in (self.dates, self.values, *(self.calendar or ()), *(self.evidence or ())[:3]):
            digest.update(part.tobytes())
        return digest.hexdigest()

    @property
    def warnings(self) -> tuple[str, ...]:
        return as_warnings(self.notices)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Returns) and self.digest == other.digest

    def __len__(self) -> int:
        return len(self.dates)

    def __getitem__(self, rows: slice) -> "Returns":
        begin, end, _ = rows.indices(len(self))
        days = self.calendar and Calendar(
            self.calendar.spans[begin : end + 1], self.calendar.fresh[rows]
        )
        return Returns(
            self.names,
            self.dates[rows],
            self.values[rows],
            days,
            self.period,
            evidence_rows(self.evidence, rows),
            changes=self.changes,
        )

    @property
    def assets(self) -> tuple[str, ...]:
        """The markets that can be held, which rates of exchange and yields are not."""
        return tuple(name for name in self.chosen if name not in self.changes)

    def as_weights(self, shares: Iterable[float]) -> list[float]:
        """From one for each of `assets` to the setting, which has one for each of `chosen`."""
        held = dict(zip(self.assets, shares, strict=True))
        return [float(held.get(name, 0)) for name in self.chosen]

    @property
    def chosen(self) -> tuple[str, ...]:
        """The study's own markets, without the rates that their currencies bring."""
        return self.names[: len(self.names) - len(self.quotes.rates)] if self.quotes else self.names

    @property
    def series(self) -> tuple[str, ...]:
        """Whatever a mean can regress on."""
        return (*self.names, *(self.evidence.names if self.evidence else ()))

    def own_rows(self, column: int) -> Array:
        return (
            self.calendar.fresh[:, column].nonzero()[0] if self.calendar else np.arange(len(self))
        )

    def own_days(self, column: int) -> OwnDays:
        if self.calendar is None:
            return OwnDays(self.values, evidence=self.evidence)
        rows = self.own_rows(column)
        spans = self.calendar.spans[:, column][rows]
        return OwnDays(self.values, spans, self.evidence, rows if len(rows) < len(self) else None)

    def alone(self, column: int) -> "Returns":
        """One market, on its own days."""
        own, days = self.own_days(column), None
        if own.spans is not None:
            days = Calendar(np.append(own.spans, 1.0)[:, None], np.ones((len(own), 1), dtype=bool))
        values, dates = own.returns(column)[:, None].copy(), self.dates[self.own_rows(column)]
        return Returns((self.names[column],), dates, values, days, self.period)

    def seed(self, base: int) -> tuple[int, int]:
        """A seed fixed by the last date, and so the same on any worker."""
        return base, int((self.dates[-1] - np.datetime64("0001-01-01")).astype(int))

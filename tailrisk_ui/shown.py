"""The one place that decides which markets are shown. No figure depends on it."""

from collections.abc import Sized
from contextlib import suppress
from typing import TYPE_CHECKING, Protocol

import numpy as np

from tailrisk_core import Study, TailriskError
from tailrisk_core.portfolio import book_of
from tailrisk_core.returns import Returns
from tailrisk_core.study import MOST_FOR_ALL_PAIRS

if TYPE_CHECKING:
    import pandas as pd

MOST = MOST_FOR_ALL_PAIRS


class Studied(Protocol):
    """A fit, one of its models, or the plan of a backtest."""

    @property
    def study(self) -> Study: ...

    @property
    def returns(self) -> Returns: ...


def too_many(markets: Sized) -> bool:
    """Whether they are too many for a label, a control or a chart each."""
    return len(markets) > MOST


def ranked(of: Studied) -> tuple[str, ...]:
    """A few markets keep their order. Many go by exposure times standard deviation."""
    names = of.returns.names
    if not too_many(names):
        return names
    sizes = np.nanstd(of.returns.values, axis=0)
    with suppress(TailriskError):  # there is no book
        sizes = sizes * np.abs(book_of(of.study, of.returns).exposures(len(names)))
    return tuple(names[i] for i in np.argsort(-sizes, kind="stable"))


def largest(of: Studied, few: int = MOST) -> tuple[str, ...]:
    """Those that a page takes: all, or else a `few` of too many."""
    names = ranked(of)
    return names[:few] if too_many(names) else names


def reported(of: Studied, few: int = MOST) -> tuple[str, ...]:
    """Those that a command or a report takes."""
    return largest(of, few) if of.study.shown == "largest" else of.returns.names


def describe(markets: Sized, every: Sized) -> str:
    """Empty if they are all."""
    if len(markets) == len(every):
        return ""
    return (
        f"Shown are the {len(markets)} of {len(every)} markets with the largest "
        "exposure times standard deviation."
    )


def largest_first(table: "pd.DataFrame", column: str) -> "pd.DataFrame":
    """A table with a row for each market. A short one keeps the user's order."""
    if not too_many(table):
        return table
    return table.sort_values(column, key=lambda values: -values.abs(), kind="stable")

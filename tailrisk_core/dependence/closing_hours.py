"""Find markets that close after others, from their dependence on the next day."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Returns
from tailrisk_data import CATALOGUE
from tailrisk_engine.copulas import kendall_tau

# Commodity futures settle in New York's afternoon. A currency has no close of its own.
_CLOSING_ORDER = {"Asia-Pacific": 0, "Europe and Middle East": 1, "Commodities": 2, "Americas": 2}
_LEAST_TAU = 0.1


class Lead(NamedTuple):
    """`late` closes after `early`, so its news reaches `early` a day later."""

    late: str
    early: str
    same_day_tau: float
    next_day_tau: float


def _lead(returns: Returns, late: int, early: int) -> Lead | None:
    """The lagged τ must be 0.1 or more, four standard errors, and twice that of the other way."""
    x, y = returns.values[:, late], returns.values[:, early]
    tau, least = kendall_tau(x[:-1], y[1:]), max(_LEAST_TAU, 4 * (2 / 3) / len(returns) ** 0.5)
    if abs(tau) < least or abs(tau) <= 2 * abs(kendall_tau(y[:-1], x[1:])):
        return None
    return Lead(returns.names[late], returns.names[early], kendall_tau(x, y), tau)


@lru_cache(maxsize=8)
def find_leads(returns: Returns) -> list[Lead]:
    """Strongest first."""
    # Spearman's ρ is about one and a half times a small τ, and one product gives it for all pairs.
    ranks = pd.DataFrame(returns.values).rank().to_numpy() - (len(returns) + 1) / 2
    ranks /= np.maximum(np.linalg.norm(ranks, axis=0), 1e-9)
    likely = np.argwhere(abs(ranks[:-1].T @ ranks[1:]) > 0.75 * _LEAST_TAU).tolist()
    found = (_lead(returns, late, early) for late, early in likely if late != early)
    return sorted(filter(None, found), key=lambda lead: -abs(lead.next_day_tau))


def closes_later(returns: Returns, late: int, early: int) -> bool:
    """By their regions, if these are known and differ; else by a lead on ordinary days too."""
    if returns.period != "day":
        return False
    markets = (CATALOGUE.get(returns.names[i]) for i in (late, early))
    first, second = (_CLOSING_ORDER.get(x.region) if x else None for x in markets)
    if first is not None and second is not None and first != second:
        return first > second
    return _lead(returns, late, early) is not None

"""Find markets that close after others, from their dependence on the next day."""

from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from tailrisk_core.data.returns import Returns
from tailrisk_core.dependence.kendall import kendall_tau
from tailrisk_core.study.catalogue import CATALOGUE

# Commodity futures settle in New York's afternoon. A currency has no close of its own.
_CLOSING_ORDER = {"Asia-Pacific": 0, "Europe and Middle East": 1, "Commodities": 2, "Americas": 2}


class Lead(NamedTuple):
    """`late` closes after `early`, so its news reaches `early` a day later."""

    late: str
    early: str
    same_day_tau: float
    next_day_tau: float


def _lead(returns: Returns, late: int, early: int) -> Lead | None:
    """The lagged τ must be 0.1 or more, four standard errors, and twice that of the other way."""
    x, y = returns.values[:, late], returns.values[:, early]
    tau, least = kendall_tau(x[:-1], y[1:]), max(0.1, 4 * (2 / 3) / len(returns) ** 0.5)
    if abs(tau) < least or abs(tau) <= 2 * abs(kendall_tau(y[:-1], x[1:])):
        return None
    return Lead(returns.names[late], returns.names[early], kendall_tau(x, y), tau)


@lru_cache(maxsize=8)
def find_leads(returns: Returns) -> list[Lead]:
    """Strongest first."""
    found = (_lead(returns, *pair) for pair in permutations(range(len(returns.names)), 2))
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

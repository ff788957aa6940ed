"""Find markets that close after others, from their dependence on the next day."""

from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from tailrisk_core.data.returns import Returns
from tailrisk_core.dependence.kendall import kendall_tau


class Lead(NamedTuple):
    """`late` closes after `early`, so its news reaches `early` a day later."""

    late: str
    early: str
    same_day_tau: float
    next_day_tau: float


@lru_cache(maxsize=8)
def find_leads(returns: Returns) -> list[Lead]:
    """Strongest first. The lagged τ must be 0.1 or more, and four standard errors."""
    x, least = returns.values.T, max(0.1, 4 * (2 / 3) / len(returns) ** 0.5)
    lagged = {(i, j): kendall_tau(x[i, :-1], x[j, 1:]) for i, j in permutations(range(len(x)), 2)}
    leads = [
        Lead(returns.names[i], returns.names[j], kendall_tau(x[i], x[j]), tau)
        for (i, j), tau in lagged.items()
        if abs(tau) >= least and abs(tau) > 2 * abs(lagged[j, i])
    ]
    return sorted(leads, key=lambda lead: -abs(lead.next_day_tau))

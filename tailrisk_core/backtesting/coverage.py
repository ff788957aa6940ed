"""Tests of how often, and how independently, a VaR is breached.

arch has the first three, but importing it takes as long as a whole backtest; tests hold them equal.
"""

from scipy import special

from tailrisk_core.data.statistics import Outcome
from tailrisk_core.numerics.arrays import Array


def chi_squared(statistic: float, freedom: int) -> Outcome:
    statistic = max(float(statistic), 0.0)
    return Outcome(statistic, float(special.chdtrc(freedom, statistic)))


def _loglik(hits: float, trials: float, p: float | None = None) -> float:
    """Bernoulli log-likelihood at `p`, or at its best value."""
    p = hits / max(trials, 1) if p is None else p
    return float(special.xlogy(hits, p) + special.xlogy(trials - hits, 1 - p))


def kupiec(breaches: Array, p: float) -> Outcome:
    hits, days = int(breaches.sum()), len(breaches)
    return chi_squared(2 * (_loglik(hits, days) - _loglik(hits, days, p)), 1)


def independence(breaches: Array) -> Outcome:
    """Christoffersen (1998): does a breach make one the next day more or less likely?"""
    before, after = breaches[:-1], breaches[1:]
    split = sum(_loglik(after[state].sum(), state.sum()) for state in (before, ~before))
    return chi_squared(2 * (split - _loglik(after.sum(), len(after))), 1)


def conditional_coverage(breaches: Array, p: float) -> Outcome:
    return chi_squared(kupiec(breaches, p).statistic + independence(breaches).statistic, 2)

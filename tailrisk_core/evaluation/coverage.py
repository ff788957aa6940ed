"""Tests of how often, and how independently, a VaR is breached.

arch has the first three, but importing it takes as long as a whole backtest; tests hold them equal.
"""

from functools import lru_cache
from math import comb

import numpy as np
from scipy import special

from tailrisk_core.returns.statistics import Outcome
from tailrisk_engine.numerics import Array

SIMULATIONS = 999
UNTESTED = Outcome(np.nan, np.nan)
_LAGS = 4


def simulated_p(statistic: float, null: Array) -> Outcome:
    """Large values count against the model."""
    return Outcome(statistic, float(((null >= statistic - 1e-9).sum() + 1) / (len(null) + 1)))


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


def clustering(breaches: Array) -> Outcome:
    """How many breaches follow another, and the exact chance of as many in a random order."""
    hits, days = int(breaches.sum()), len(breaches)
    if not (adjacent := int((breaches[:-1] & breaches[1:]).sum())):
        return Outcome(0, 1.0)
    # Wald and Wolfowitz (1940): cut the breaches into runs, and set those among the other days.
    runs = range(1, hits - adjacent + 1)
    orders = sum(comb(hits - 1, x - 1) * comb(days - hits + 1, x) for x in runs)
    return Outcome(adjacent, orders / comb(days, hits))


def conditional_coverage(breaches: Array, p: float) -> Outcome:
    return chi_squared(kupiec(breaches, p).statistic + independence(breaches).statistic, 2)


def _dynamic_quantile(hits: Array, var: Array, p: float) -> Array:
    """For each row of breaches, the explained sum of squares, scaled to be roughly χ²."""
    columns = [hits[:, _LAGS - lag : hits.shape[1] - lag] - p for lag in range(_LAGS + 1)]
    scaled = (var[_LAGS:] - var.mean()) / max(var.std(), 1e-12)
    columns += [np.broadcast_to(x, columns[0].shape) for x in (1.0, scaled)]
    stacked = np.stack(columns, axis=1)
    products = stacked @ stacked.swapaxes(1, 2)
    # The ridge copes with the lags being constant, as they are with no breach.
    slopes = np.linalg.solve(products[:, 1:, 1:] + 1e-8 * np.eye(_LAGS + 2), products[:, 1:, :1])
    return np.asarray((slopes * products[:, 1:, :1]).sum(axis=(1, 2)) / (p * (1 - p)))


@lru_cache(maxsize=256)
def _null_dynamic_quantile(days: int, p: float) -> Array:
    """It barely depends on the VaR series, so one stand-in serves every model."""
    rng = np.random.default_rng(0)
    var = np.exp(np.convolve(rng.normal(0, 0.1, days + 59), 0.95 ** np.arange(60), "valid"))
    parts = (rng.random((SIMULATIONS // 27, days)) < p for _ in range(27))
    return np.concatenate([_dynamic_quantile(hits, var, p) for hits in parts])


def dynamic_quantile(breaches: Array, var: Array, p: float) -> Outcome:
    """Engle and Manganelli (2004), with a simulated p-value: the χ² one rejects too often."""
    if len(breaches) <= _LAGS:
        return UNTESTED
    statistic = float(_dynamic_quantile(breaches[None], var, p)[0])
    return simulated_p(statistic, _null_dynamic_quantile(len(breaches), p))


def traffic_light(breaches: Array, p: float) -> tuple[float, str]:
    """The chance of no more breaches than these, over the whole period, and its Basel zone."""
    chance = float(special.bdtr(int(breaches.sum()), len(breaches), p))
    return chance, "green" if chance < 0.95 else "yellow" if chance < 0.9999 else "red"


def violation_ratio(breaches: Array, p: float) -> tuple[float, str]:
    ratio = float(breaches.mean() / p) if len(breaches) else np.nan
    return (
        ratio,
        "good" if 0.8 <= ratio <= 1.2 else "acceptable" if 0.5 <= ratio <= 1.5 else "imprecise",
    )

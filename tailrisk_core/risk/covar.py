"""CoVaR: a target's VaR when a source is in distress, with tail probabilities b and a."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tailrisk_core.dependence.law import Chances, Pairs
from tailrisk_core.portfolio.book import Book
from tailrisk_core.risk.forecast import Forecast
from tailrisk_core.risk.measures import Basis, Measure, var_and_es
from tailrisk_core.risk.stress import in_distress
from tailrisk_engine.copulas import Definition
from tailrisk_engine.numerics import Array, inside_unit


def tail_probabilities(levels: Sequence[float]) -> Chances:
    return tuple(1 - level for level in levels)


def asset_var(forecast: Forecast, levels: Sequence[float]) -> Array:
    """Each asset's own VaR as (assets, levels), from its law rather than from draws."""
    shocks, key = forecast.shocks.alone, tuple(levels)
    if key not in shocks.memo:
        shocks.memo[key] = np.array([law.quantile(1 - np.array(levels)) for law in shocks.laws])
    return -forecast.returns_of(shocks.memo[key])


@lru_cache(maxsize=16)
def _by_target(pairs: Pairs) -> tuple[Array, dict[int, Array]]:
    """Each pair's target, and each target's pairs, so that its law is asked once."""
    targets = np.array([target for _, target in pairs], dtype=int)
    return targets, {x: np.flatnonzero(targets == x) for x in set(targets.tolist())}


def pair_covar(
    forecast: Forecast,
    pairs: Pairs,
    source_levels: Sequence[float],
    levels: Sequence[float],
    definition: Definition,
) -> Measure:
    """As (pairs, levels). It is −(μ + σF⁻¹(v)) of the target, where the pair's copula gives v.

    With the source at its VaR, v solves h(v | a) = b, and beyond it C(a, v) = ab.
    """
    shocks, a, b = forecast.shocks, tail_probabilities(source_levels), tail_probabilities(levels)
    targets, rows_of = _by_target(pairs)
    if (key := (pairs, a, b, definition)) not in shocks.memo:
        v = shocks.joint.target_chances(*key)
        quantiles = np.empty(v.shape)
        for target, rows in rows_of.items():
            quantiles[rows] = shocks.laws[target].quantile(v[rows])
        shocks.memo[key] = quantiles
    value = -forecast.mean[targets, None] - forecast.volatility[targets, None] * shocks.memo[key]
    return Measure(value, np.zeros(value.shape), Basis.PAIR)


def pair_pit(
    forecast: Forecast,
    pairs: Pairs,
    source_levels: Sequence[float],
    realised: Array,
    distress: Array,
) -> Array:
    """Where each target's return fell in its law given the source's distress: w = C(a, v)/a.

    As (pairs, levels), and zero without `distress`, which is (sources, levels).
    """
    shocks, a = forecast.shocks, np.array(tail_probabilities(source_levels))
    w = np.zeros((len(pairs), len(a)), np.float32)
    if not distress.any():
        return w
    z = (realised - forecast.mean) / np.maximum(forecast.volatility, 1e-12)
    sources = set(np.flatnonzero(distress.any(axis=1)).tolist())
    for target, rows in _by_target(pairs)[1].items():
        v = inside_unit(shocks.laws[target].cdf(np.full(len(a), z[target])))
        for row in rows.tolist():
            if (source := pairs[row][0]) in sources:
                w[row] = shocks.joint.pair(source, target).cdf(a, v) / a * distress[source]
    return w.clip(0, 1)


def portfolio_covar(
    forecast: Forecast,
    book: Book,
    source: int,
    source_level: float,
    level: float,
    definition: Definition,
    seed: int,
) -> Measure:
    """The book's VaR in scenarios given the source. Each costs a sample, and so is kept."""
    day = forecast.mean.tobytes(), forecast.volatility.tobytes()
    key, memo = (day, book, source, source_level, level, definition, seed), forecast.shocks.memo
    if key not in memo:
        scenarios = in_distress(forecast, source, source_level, definition, seed)
        var, _ = var_and_es(book.result(scenarios), [level])
        memo[key] = np.array((var.value, var.error))
    return Measure(memo[key][0], memo[key][1], Basis.GIVEN)

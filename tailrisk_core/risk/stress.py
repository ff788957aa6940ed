"""Scenarios given that some markets have moved."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailrisk_core.dependence.law import OutOfRangeError
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.risk.forecast import Forecast, residuals_at
from tailrisk_engine import TailriskError
from tailrisk_engine.copulas import Definition
from tailrisk_engine.numerics import Array, inside_unit, t_quantile, t_uniforms, uniform_points

RAREST = 1e-6
LAST_SEEN = 1e-4  # one day in 40 years


def given_points(forecast: Forecast, seed: int) -> Array:
    """As many as keep the error of a 99% VaR near 1%, where the law is quick enough for that."""
    if (count := len(forecast.mean)) == 1:
        raise TailriskError("A stress test needs two markets or more.")
    draws = max(8000, 160_000 // count)
    if isinstance(forecast.law, StudentLaw):
        draws = min(max(1_600_000 // count, 20_000), 80_000)
    return uniform_points(draws, count, (seed,))


def shocks_at(forecast: Forecast, chances: Mapping[int, Array | float], points: Array) -> Array:
    """As (markets, scenarios), with some markets at these probabilities."""
    return residuals_at(forecast.shocks.laws, forecast.law.sample_given(chances, points))


def in_distress(
    forecast: Forecast, source: int, level: float, definition: Definition, seed: int
) -> Array:
    """Returns with the source at its VaR, or beyond it."""
    points = given_points(forecast, seed)
    chance = inside_unit((1 - level) * points[0]) if definition == "beyond" else 1 - level
    return forecast.returns_of(shocks_at(forecast, {source: chance}, points))


def chance_of(forecast: Forecast, market: int, shock: float) -> float:
    return float(forecast.shocks.laws[market].cdf(np.array([shock]))[0])


def shock_range(forecast: Forecast, market: int, chance: float = RAREST) -> Sequence[float]:
    """The shocks with this chance, down and up."""
    return list(forecast.shocks.laws[market].quantile(np.array([chance, 1 - chance])).tolist())


def shocks_given(forecast: Forecast, shocks: Mapping[int, float], points: Array) -> Array:
    """As (markets, scenarios), with some markets' shocks fixed. A vine refuses the rarest."""
    if isinstance(forecast.law, StudentLaw):
        found = _of_any_size(forecast, forecast.law, shocks, points)
    else:
        for market, shock in shocks.items():
            low, high = shock_range(forecast, market)
            if not low <= shock <= high:
                raise OutOfRangeError(market)
        chances = {market: chance_of(forecast, market, x) for market, x in shocks.items()}
        found = shocks_at(forecast, chances, points)
    found[list(shocks)] = np.array(list(shocks.values()))[:, None]
    return found


def _of_any_size(
    forecast: Forecast, law: StudentLaw, shocks: Mapping[int, float], points: Array
) -> Array:
    """Past `LAST_SEEN` no data bear on how a margin bends, so a shock grows as its t score does.

    A fitted tail's power would else turn a few draws into moves that swamp the mean.
    """
    fixed = []
    for market, shock in shocks.items():
        times = max(1, *(shock / end for end in shock_range(forecast, market, LAST_SEEN)))
        chance = np.array([chance_of(forecast, market, shock / times)])
        fixed.append(times * t_quantile(law.nu, chance))
    scores = law.scores_given(list(shocks), np.array(fixed), points)
    beyond = np.maximum(1, np.abs(scores) / -t_quantile(law.nu, np.array([LAST_SEEN])))
    uniforms = t_uniforms(law.nu, scores / beyond)
    return np.asarray(beyond * residuals_at(forecast.shocks.laws, uniforms))

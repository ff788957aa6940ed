"""Scenarios given that some markets have moved."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailrisk_core.dependence.law import OutOfRangeError
from tailrisk_core.risk.forecast import Forecast, residuals_at
from tailrisk_engine import TailriskError
from tailrisk_engine.copulas import Definition
from tailrisk_engine.numerics import Array, inside_unit, uniform_points

RAREST = 1e-6


def given_points(forecast: Forecast, seed: int) -> Array:
    """As many as keep the error of a 99% VaR near 1%, where the law is quick enough for that."""
    if (count := len(forecast.mean)) == 1:
        raise TailriskError("A stress test needs two markets or more.")
    draws = max(8000, 160_000 // count)
    if forecast.law.is_elliptical:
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


def shock_range(forecast: Forecast, market: int) -> Sequence[float]:
    """The shocks with a chance of one in a million, down and up."""
    return list(forecast.shocks.laws[market].quantile(np.array([RAREST, 1 - RAREST])).tolist())


def shocks_given(forecast: Forecast, shocks: Mapping[int, float], points: Array) -> Array:
    """As (markets, scenarios), with some markets' shocks fixed.

    Past one in a million, no data bear on how the margins bend. An elliptical law is all but
    linear there, so its scenarios at that edge are scaled up. Any other law refuses.
    """
    beyond = 1.0
    for market, shock in shocks.items():
        low, high = shock_range(forecast, market)
        if not low <= shock <= high:
            if not forecast.law.is_elliptical:
                raise OutOfRangeError(market)
            beyond = max(beyond, shock / (low if shock < low else high))
    chances = {market: chance_of(forecast, market, x / beyond) for market, x in shocks.items()}
    found = beyond * shocks_at(forecast, chances, points)
    found[list(shocks)] = np.array(list(shocks.values()))[:, None]
    return found

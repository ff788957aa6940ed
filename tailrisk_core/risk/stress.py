"""Scenarios given that some markets have fallen."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailrisk_core.risk.forecast import Forecast, residuals_at
from tailrisk_core.study.portfolio import parse_stress
from tailrisk_data import positions
from tailrisk_engine import TailriskError
from tailrisk_engine.copulas import Definition
from tailrisk_engine.numerics import Array, inside_unit, uniform_points

RAREST = 1e-6


def _points(forecast: Forecast, seed: int) -> Array:
    if (count := len(forecast.mean)) == 1:
        raise TailriskError("A stress test needs two markets or more.")
    return uniform_points(max(8000, 160_000 // count), count, (seed,))


def scenarios_given(forecast: Forecast, given: Mapping[int, Array | float], seed: int) -> Array:
    """Returns as (assets, scenarios), with some assets at the given probabilities."""
    uniforms = forecast.law.sample_given(given, _points(forecast, seed))
    return forecast.returns_of(residuals_at(forecast.shocks.laws, uniforms))


def in_distress(
    forecast: Forecast, source: int, level: float, definition: Definition, seed: int
) -> Array:
    """Scenarios with the source at its VaR, or beyond it."""
    beyond = inside_unit((1 - level) * _points(forecast, seed)[0])
    return scenarios_given(
        forecast, {source: beyond if definition == "beyond" else 1 - level}, seed
    )


def chance_of_fall(
    forecast: Forecast, asset: int, name: str, fall: float, unit: str = "%"
) -> float:
    law, mean, volatility = (
        forecast.shocks.laws[asset],
        forecast.mean[asset],
        forecast.volatility[asset],
    )
    chance = float(law.cdf(np.array([(-fall - mean) / volatility]))[0])
    if not RAREST <= chance <= 1 - RAREST:
        low, high = mean + volatility * law.quantile(np.array([RAREST, 1 - RAREST]))
        raise TailriskError(
            f"A fall of {fall:g}{unit} in {name} is beyond the model's range for a single return, "
            f"from a fall of {-low:.1f}{unit} to a rise of {high:.1f}{unit}: at today's "
            "volatility, the chance of more is under one in a million. Choose a smaller move, or a "
            f"quantile such as {name}=q0.001. The portfolio's replay shows what past crashes cost."
        )
    return chance


def stress_chances(
    forecast: Forecast, names: tuple[str, ...], stress: Sequence[str], changes: Sequence[str] = ()
) -> dict[int, float]:
    """The probability that each stressed market is taken to."""
    if not stress:
        raise TailriskError("No stress is set. Give one such as KOSPI=5.")
    chances = {}
    for name, quantile, number in map(parse_stress, stress):
        (i,) = positions([name], names, "stress")
        chances[i] = (
            number
            if quantile
            else chance_of_fall(forecast, i, name, number, "%" * (name not in changes))
        )
    return chances

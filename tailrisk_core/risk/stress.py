"""Scenarios given that some markets have fallen."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailrisk_core.risk.covar import Definition
from tailrisk_core.risk.forecast import Forecast
from tailrisk_core.study.portfolio import parse_stress
from tailrisk_data.settings.base import positions
from tailrisk_engine.errors import TailriskError
from tailrisk_engine.numerics.arrays import Array, inside_unit
from tailrisk_engine.numerics.lattice import BATCHES, uniform_points

RAREST = 1e-6
_FEWEST_EFFECTIVE = 200


def _returns_at(forecast: Forecast, uniforms: Array) -> Array:
    shocks = np.array(
        [law.quantile(u) for law, u in zip(forecast.shocks.laws, uniforms, strict=True)]
    )
    return np.asarray(forecast.mean[:, None] + forecast.volatility[:, None] * shocks)


def _points(forecast: Forecast, seed: int) -> Array:
    count = len(forecast.mean)
    return uniform_points(max(8000, 160_000 // count), count, (seed,)).copy()


def _draw(forecast: Forecast, points: Array, start: tuple[int, ...]) -> Array:
    if forecast.shocks.vine is None:
        raise TailriskError("A stress test needs two markets or more.")
    return forecast.shocks.vine.sample(points, start)


def in_distress(
    forecast: Forecast, source: int, level: float, definition: Definition, seed: int
) -> Array:
    """Scenarios with the source at its VaR, or beyond it."""
    points = _points(forecast, seed)
    points[0] = inside_unit((1 - level) * points[0]) if definition == "beyond" else 1 - level
    return _returns_at(forecast, _draw(forecast, points, (source,)))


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


def _resampled(uniforms: Array, log_weights: Array, names: Sequence[str]) -> Array:
    """Equally likely draws, batch by batch so that their spread still gives the error."""
    weights = np.exp(log_weights - log_weights.max())
    if weights.sum() ** 2 / (weights @ weights) < _FEWEST_EFFECTIVE:
        raise TailriskError(
            f"These moves in {' and '.join(names)} together are beyond the model's range: it has "
            "almost no scenario with both. Choose milder ones."
        )
    size, rows = len(weights) // BATCHES, []
    for batch, shares in enumerate(weights.reshape(BATCHES, size).cumsum(axis=1)):
        rows.append(
            batch * size + np.searchsorted(shares, (np.arange(size) + 0.5) / size * shares[-1])
        )
    return uniforms[:, np.concatenate(rows)]


def stressed(
    forecast: Forecast, chances: Mapping[int, float], names: Sequence[str], seed: int
) -> Array:
    """Scenarios with one or two assets exactly at the given probabilities."""
    (first, at_first), *others = chances.items()
    points, vine = _points(forecast, seed), forecast.shocks.vine
    points[0] = at_first
    if not (others and vine):
        return _returns_at(forecast, _draw(forecast, points, (first,)))
    weighted = vine.sample_with(points, first, *others[0])
    return _returns_at(forecast, _resampled(*weighted, [names[i] for i in chances]))

"""Tail dependence at a finite level q: as a vine implies it, and as the data show it.

Arrays are (tails, assets, assets), with the lower tail first.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from tailrisk_engine.copulas import Vine
from tailrisk_engine.numerics import (
    BATCHES,
    Z_95,
    Array,
    batch_error,
    block_samples,
    uniform_points,
    wilson,
)

BOOTSTRAP_SAMPLES = 400


def _together(flags: Array) -> Array:
    counts = flags.astype(np.float32)
    return np.asarray(counts @ np.swapaxes(counts, -1, -2), dtype=float)


@lru_cache(maxsize=4)
def _sample(vine: Vine) -> Array:
    points = uniform_points(max(40_000, 800_000 // vine.dimension), vine.dimension, (0,))
    return (
        vine.sample(points).astype(np.float32).reshape(vine.dimension, BATCHES, -1).swapaxes(0, 1)
    )


class Implied(NamedTuple):
    value: Array
    error: Array  # of the simulation; zero in the first tree, which has closed forms
    limit: Array  # NaN where it is not known


@lru_cache(maxsize=16)
def implied(vine: Vine, q: float) -> Implied:
    sample = _sample(vine)
    counts = [_together(np.stack((batch < q, batch > 1 - q))) for batch in sample]
    batches = np.array(counts) / (q * sample.shape[-1])
    value, error = batches.mean(axis=0).clip(0, 1), batch_error(batches)
    gaussian = all(edge.copula.unrotated.is_gaussian for edge in vine.edges)
    limit = np.full(value.shape, 0.0 if gaussian else np.nan)
    for edge in vine.edges[: vine.dimension - 1]:
        for i, j in ((edge.first, edge.second), (edge.second, edge.first)):
            value[:, i, j], error[:, i, j] = edge.copula.finite_tail_dependence(q), 0
            limit[:, i, j] = edge.copula.tail_dependence
    return Implied(value, error, limit)


def tail_days(days: int, q: float) -> int:
    return max(round(q * days), 1)


def empirical(values: Array, q: float) -> Array:
    """The share of their most extreme days that two series have in common."""
    days = values.shape[1]
    count = tail_days(days, q)
    ordered = np.partition(values, (count - 1, days - count), axis=1)
    flags = np.stack((values <= ordered[:, [count - 1]], values >= ordered[:, [days - count]]))
    sizes = flags.sum(axis=2)  # ties can add a few
    return np.asarray(2 * _together(flags) / (sizes[:, :, None] + sizes[:, None, :]))


class Observed(NamedTuple):
    value: Array
    low: Array
    high: Array
    variance: Array
    asymmetry_p: Array  # (assets, assets): of lower against upper


def observed(values: Array, q: float, samples: int = BOOTSTRAP_SAMPLES) -> Observed:
    """With 95% intervals from a block bootstrap."""
    days, value = values.shape[1], empirical(values, q)
    sums = np.zeros((2, 3, *value.shape[1:]))  # of each tail's miss and their gap; then squared
    for rows in block_samples(days, samples):
        lower, upper = empirical(values[:, rows], q) - value
        misses = np.array((lower, upper, lower - upper))
        sums[0] += misses
        sums[1] += misses * misses
    variances = ((sums[1] - sums[0] ** 2 / samples) / (samples - 1)).clip(0)
    variance, count = variances[:2], tail_days(days, q)
    low, high = wilson(value, variance, count, most=2 * count)
    spread = np.maximum(np.sqrt(variances[2]), 0.5 / count)
    p = 2 * ndtr(-np.abs(value[0] - value[1]) / spread)
    return Observed(value, low, high, variance, p)


class TailMatrix(NamedTuple):
    q: float
    model: Implied
    data: Observed

    @property
    def missed(self) -> Array:
        """Where the model lies outside the data's interval."""
        value, slack = self.model.value, Z_95 * self.model.error
        return np.asarray((value + slack < self.data.low) | (value - slack > self.data.high))


@lru_cache(maxsize=4)
def _observed_once(uniforms: bytes, assets: int, q: float) -> Observed:
    """Keyed by content, so that another vine on the same margins needs no new bootstrap."""
    return observed(np.frombuffer(uniforms).reshape(assets, -1), q)


def tail_matrix(model: Implied, uniforms: Array, q: float) -> TailMatrix:
    return TailMatrix(q, model, _observed_once(uniforms.tobytes(), len(uniforms), q))


def period_change(before: Array, after: Array, q: float) -> tuple[Array, Array, Array]:
    """λ(q) in each period, by its own ranks, and the half-width of a 95% interval of the change."""
    first, second = (_observed_once(x.tobytes(), len(x), q) for x in (before, after))
    floor = sum(0.25 / tail_days(x.shape[1], q) ** 2 for x in (before, after))
    return (
        first.value,
        second.value,
        Z_95 * np.sqrt(np.maximum(first.variance + second.variance, floor)),
    )

"""Quasi-random points in independent batches, whose spread measures the Monte Carlo error.

Each batch is a randomly shifted rank-1 lattice. Unlike Sobol points it is balanced at any size,
and it spares each worker the second that importing scipy.stats or pyvinecopulib takes.
"""

from functools import lru_cache

import numpy as np

from tailrisk_engine.numerics.arrays import Array, inside_unit

BATCHES = 8


@lru_cache(maxsize=8)
def _lattice(size: int, dimensions: int) -> Array:
    """Choose the generator one coordinate at a time, by the weighted P₂ criterion."""
    index = np.arange(size)
    coprime = np.flatnonzero(np.gcd(index[: size // 2 + 1], size) == 1)
    bernoulli = 2 * np.pi**2 * ((index / size) ** 2 - index / size + 1 / 6)
    rng = np.random.default_rng(size)
    product = np.ones(size)
    points = np.empty((dimensions, size))
    for dimension in range(dimensions):
        multipliers = rng.permutation(coprime)[: max(8, 200_000 // size)]
        candidates = np.outer(multipliers, index) % size
        chosen = candidates[np.argmin((bernoulli[candidates] * product).sum(axis=1).round(6))]
        product *= 1 + bernoulli[chosen] / (2 * dimensions)
        points[dimension] = chosen / size
    return points


@lru_cache(maxsize=1)  # models compared on a day share their points
def uniform_points(count: int, dimensions: int, seed: tuple[int, ...]) -> Array:
    """At least `count` points as (dimensions, points), laid out batch after batch."""
    shifts = np.random.default_rng(seed).random((dimensions, BATCHES, 1))
    points = _lattice(-(-count // BATCHES), dimensions)[:, None, :] + shifts
    points -= np.floor(points)
    return inside_unit(points.reshape(dimensions, -1))


def batch_error(estimates: Array) -> Array:
    """The standard error of an estimate, from its value in each batch along the first axis."""
    error: Array = np.std(estimates, axis=0, ddof=1) / np.sqrt(len(estimates))
    return error

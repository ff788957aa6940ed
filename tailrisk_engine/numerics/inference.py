"""Intervals for shares, and the correction for many tests."""

import numpy as np

from tailrisk_engine.numerics.arrays import Array

Z_95 = 1.96


def wilson(
    share: Array, variance: Array, events: Array | int, most: Array | int
) -> tuple[Array, Array]:
    """A 95% interval, at the sample size up to `most` that a bootstrap's variance implies.

    A share of 0 or 1 implies none and counts its `events`, so the interval never collapses.
    """
    implied = share * (1 - share) / np.maximum(variance, 1e-12)
    weight = Z_95**2 / np.where(implied > 0, np.minimum(implied, most), np.maximum(events, 1))
    centre = (share + weight / 2) / (1 + weight)
    reach = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return (centre - reach).clip(0), (centre + reach).clip(max=1)


def holm(p_values: Array) -> Array:
    """Holm's (1979) p-values, which hold however the tests depend on each other. NaN is no test."""
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.asarray(np.minimum(adjusted, 1))

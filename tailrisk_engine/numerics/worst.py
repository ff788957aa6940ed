"""The quantile of the worst of many values, and their mean beyond it, as positive losses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import kernel


class TailRisk(NamedTuple):
    """Each has the scenarios' leading axes, then one for the levels."""

    var: Array
    es: Array
    spread: Array  # the standard deviation of the losses beyond VaR


@kernel
def _from_worst(ordered: Array, counts: Array) -> Array:
    """As (measures, rows, levels). A count is how many scenarios lie beyond a VaR."""
    measures = np.empty((3, len(ordered), len(counts)))
    for row in range(len(ordered)):
        for i in range(len(counts)):
            worst, count, mean, variance = ordered[row], counts[i], 0.0, 0.0
            below = int(max(count - 0.5, 0.0))
            part = max(count - 0.5, 0.0) - below
            quantile = (1 - part) * worst[below] + part * worst[below + 1]
            for k in range(int(count) + 1):
                mean += worst[k] * min(count - k, 1.0) / count
            for k in range(int(count) + 1):
                variance += (worst[k] - mean) ** 2 * min(count - k, 1.0) / count
            measures[0, row, i] = -quantile
            measures[1, row, i] = -quantile if quantile < mean else -mean
            measures[2, row, i] = variance**0.5
    return measures


def tail_risk(scenarios: Array, levels: Sequence[float]) -> TailRisk:
    """Scenarios lie along the last axis. The k-th worst of n stands at probability (k − ½)/n."""
    *leading, size = scenarios.shape
    last = int((1 - min(levels)) * size) + 1  # only the tail is put in order
    worst = np.partition(scenarios.reshape(-1, size), last)[:, : last + 1].astype(float, order="C")
    worst.sort()
    measures = _from_worst(worst, (1 - np.array(levels)) * size)
    return TailRisk(*measures.reshape(3, *leading, len(levels)))


@kernel
def deviations(scenarios: Array) -> Array:
    """Of each row, without the copies that NumPy's `std` makes."""
    rows, size = scenarios.shape
    found = np.empty(rows)
    for i in range(rows):
        total = squares = 0.0
        for s in range(size):
            total += scenarios[i, s]
        for s in range(size):
            squares += (scenarios[i, s] - total / size) ** 2
        found[i] = (squares / size) ** 0.5
    return found

"""Value at risk and expected shortfall of scenarios, as positive losses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.lattice import BATCHES, batch_error

FEWEST_TAIL_SCENARIOS = 10
NOISY_ES = 0.05  # as a share of it


class TailRisk(NamedTuple):
    """Each has the scenarios' leading axes, then one for the levels."""

    var: Array
    es: Array
    spread: Array  # the standard deviation of the losses beyond VaR


def tail_risk(scenarios: Array, levels: Sequence[float]) -> TailRisk:
    """Scenarios lie along the last axis. The k-th worst of n stands at probability (k − ½)/n."""
    ordered = np.sort(scenarios, axis=-1)
    measures = np.empty((3, *ordered.shape[:-1], len(levels)))
    for i, level in enumerate(levels):
        count = (1 - level) * ordered.shape[-1]
        below, part = divmod(max(count - 0.5, 0.0), 1)
        quantile = (1 - part) * ordered[..., int(below)] + part * ordered[..., int(below) + 1]
        worst = ordered[..., : int(count) + 1]
        shares = np.minimum(count - np.arange(worst.shape[-1]), 1) / count
        mean = (worst * shares).sum(axis=-1)
        spread = np.sqrt(((worst - mean[..., None]) ** 2 * shares).sum(axis=-1))
        measures[..., i] = -quantile, -np.minimum(mean, quantile), spread
    return TailRisk(*measures)


def deviations(scenarios: Array) -> Array:
    """Of each row, in half the time of NumPy's `std`."""
    centred = scenarios - scenarios.sum(axis=1, keepdims=True) / scenarios.shape[1]
    return np.asarray(np.sqrt(np.einsum("as,as->a", centred, centred) / scenarios.shape[1]))


def tail_risk_error(scenarios: Array, levels: Sequence[float]) -> TailRisk:
    """The Monte Carlo standard errors of one series of simulated scenarios."""
    return TailRisk(*map(batch_error, tail_risk(scenarios.reshape(BATCHES, -1), levels)))


def thin_tail_warnings(scenarios: int, levels: Sequence[float]) -> tuple[str, ...]:
    return tuple(
        f"only {(1 - level) * scenarios:.1f} scenarios lie beyond the {level * 100:g}% VaR, "
        "so its ES is unreliable"
        for level in levels
        if (1 - level) * scenarios < FEWEST_TAIL_SCENARIOS - 1e-9
    )

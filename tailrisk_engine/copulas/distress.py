"""Where one variable of a pair stands while the other is in distress."""

import math
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import logit

from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import kernel

# "at": the source is exactly at its VaR (Adrian and Brunnermeier 2016).
# "beyond": it is at or past it (Girardi and Ergün 2013). Only this can be backtested by counting.
Definition = Literal["at", "beyond"]

_GRID, _INDEPENDENT = 32, PairCopula()


@kernel
def _zoom(ends: Array, sought: Array, joint: Array) -> tuple[Array, Array]:
    """Narrow each row's two logits to the cell of its grid in which C passes what is sought.

    Gives the next grid and the interpolated root, as probabilities. An empty `joint` narrows none.
    """
    grid, roots = np.empty((len(ends), _GRID)), np.empty(len(ends))
    for i in range(len(ends)):
        low, high, share = ends[i, 0], ends[i, 1], 0.0
        if len(joint):
            cell, step = 0, (high - low) / (_GRID - 1)
            for k in range(1, _GRID - 1):
                cell += joint[i, k] < sought[i]
            low, high = low + step * cell, low + step * (cell + 1)
            before = math.log(max(joint[i, cell], 1e-300) / sought[i])
            after = math.log(max(joint[i, cell + 1], 1e-300) / sought[i])
            share = min(max(before / min(before - after, -1e-300), 0.0), 1.0)
        ends[i, 0], ends[i, 1] = low, high
        roots[i] = 1 / (1 + math.exp(-low - share * (high - low)))
        for k in range(_GRID):
            grid[i, k] = 1 / (1 + math.exp(-low - (high - low) * k / (_GRID - 1)))
    return grid, roots


@lru_cache(maxsize=16)
def _first_grid(source: tuple[float, ...], target: tuple[float, ...]) -> tuple[Array, Array]:
    """Between the Fréchet bounds: their logits, and the grid."""
    a, b = np.array(source), np.array(target)
    ends = logit(np.column_stack((a * b, 1 - a + a * b)))
    return ends, _zoom(ends, a * b, np.empty((0, _GRID)))[0]


@lru_cache(maxsize=64)
def target_probabilities(
    copula: PairCopula, source: tuple[float, ...], target: tuple[float, ...], definition: Definition
) -> Array:
    """For tail probabilities a and b, solve h(v | a) = b or C(a, v) = ab for v."""
    a, b = np.array(source), np.array(target)
    if copula == _INDEPENDENT:
        return b
    if definition == "at":
        return copula.h_inverse(a, b)
    # Zoom in twice, then interpolate: in logits C is nearly straight.
    bounds, grid = _first_grid(source, target)
    ends, sought = bounds.copy(), a * b
    for _ in range(2):
        grid, roots = _zoom(ends, sought, copula.cdf(a[:, None], grid))
    return roots


def simulation_check(copula: PairCopula, a: float, b: float) -> tuple[float, float]:
    """Čulík's check: the share beyond CoVaR with the source near its VaR, and its error."""
    near, noise = np.random.default_rng(0).random((2, 40_000))
    targets = copula.h_inverse(a * (0.9 + 0.2 * near), noise)
    share = float((targets < target_probabilities(copula, (a,), (b,), "at")[0]).mean())
    return share, (share * (1 - share) / len(near)) ** 0.5

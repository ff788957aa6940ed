"""Every family fitted to one pair, with standard errors."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from tailrisk_engine import VineCriterion
from tailrisk_engine.copulas import FAMILIES, PairCopula, PairFit, fit_families
from tailrisk_engine.numerics import Array

_STEP = 1e-4


def standard_errors(copula: PairCopula, u: Array, v: Array) -> Array:
    """From the outer product of the scores, taking the margins as known. NaN at a bound.

    Infinite where the likelihood is flat over a parameter's whole range, as in a part of a mixture
    that has no weight. Such a parameter is held fixed, or it would inflate the others' errors.
    """
    at, errors = np.array(copula.parameters), np.full(len(copula.parameters), np.nan)

    def logs(x: Array) -> Array:
        return replace(copula, parameters=tuple(x.tolist())).log_density(u, v)

    free: dict[int, Array] = {}
    for i, (low, high) in enumerate(FAMILIES[copula.family].bounds.values()):
        if low + 2 * _STEP < at[i] < high - 2 * _STEP:
            step = _STEP * np.eye(len(at))[i]
            score, errors[i] = (logs(at + step) - logs(at - step)) / (2 * _STEP), np.inf
            if np.linalg.norm(score) * (high - low) > 1:
                free[i] = score
    if free:
        scores = np.array(list(free.values()))
        errors[list(free)] = np.sqrt(np.abs(np.diag(np.linalg.pinv(scores @ scores.T))))
    return errors


@lru_cache(maxsize=16)
def _ranked(points: bytes, criterion: VineCriterion) -> list[PairFit]:
    """Keyed by content, so that history and the forecast share it where they are one fit."""
    u, v = np.frombuffer(points).reshape(2, -1).copy()
    best: dict[str, PairFit] = {}
    for fit in sorted(fit_families(u, v, list(FAMILIES)), key=lambda x: x.score(criterion, len(u))):
        best.setdefault(fit.copula.family, fit)
    return list(best.values())


def rank_families(
    uniforms: Array, first: int, second: int, criterion: VineCriterion
) -> list[PairFit]:
    """Each family in its better rotation, best first. Like a law's pairs, fitted in one order."""
    found = _ranked(uniforms[sorted((first, second))].tobytes(), criterion)
    return found if first < second else [replace(x, copula=x.copula.swapped()) for x in found]

"""Every family fitted to one pair, with standard errors."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from tailrisk_core.dependence.joint import Dependence
from tailrisk_core.dependence.pair import FAMILIES, PairCopula, PairFit, fit_families
from tailrisk_core.numerics.arrays import Array

_STEP = 1e-4


def standard_errors(copula: PairCopula, u: Array, v: Array) -> Array:
    """From the outer product of the scores, taking the margins as known. NaN at a bound."""
    at, errors = np.array(copula.parameters), np.full(len(copula.parameters), np.nan)
    bounds = FAMILIES[copula.family].bounds.values()
    free = [i for i, (low, high) in enumerate(bounds) if low + 2 * _STEP < at[i] < high - 2 * _STEP]

    def logs(x: Array) -> Array:
        return replace(copula, parameters=tuple(x.tolist())).log_density(u, v)

    if free:
        scores = np.array([logs(at + h) - logs(at - h) for h in _STEP * np.eye(len(at))[free]])
        # Unscaled, a parameter that hardly matters is dropped by pinv, and seems known exactly.
        sizes = np.maximum(np.linalg.norm(scores, axis=1), 1e-100)
        scaled = scores / sizes[:, None]
        inflation = np.maximum(np.diag(np.linalg.pinv(scaled @ scaled.T)), 1)
        errors[free] = 2 * _STEP * np.sqrt(inflation) / sizes
    return errors


@lru_cache(maxsize=16)
def rank_families(dependence: Dependence, first: int, second: int) -> list[tuple[PairFit, Array]]:
    """Each family in its better rotation, best first by the vine's criterion."""
    u, v = dependence.uniforms[[first, second]]
    best: dict[str, PairFit] = {}
    fits = fit_families(u, v, list(FAMILIES))
    for fit in sorted(fits, key=lambda fit: fit.score(dependence.spec.criterion, len(u))):
        best.setdefault(fit.copula.family, fit)
    return [(fit, standard_errors(fit.copula, u, v)) for fit in best.values()]

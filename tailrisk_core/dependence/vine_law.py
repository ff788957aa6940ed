"""A vine whose edges were each fitted, as a joint law."""

from collections.abc import Callable, Mapping

import numpy as np

from tailrisk_core.dependence.law import JointLaw, OutOfRangeError
from tailrisk_engine.copulas import PairCopula, Vine
from tailrisk_engine.numerics import BATCHES, Array

_FEWEST_EFFECTIVE = 200


class VineLaw(JointLaw):
    """A vine has no formula for a pair outside its first tree, so that has a fit of its own."""

    def __init__(
        self, vine: Vine, copula_of: Callable[[int, int], PairCopula], seen: Array | None = None
    ) -> None:
        super().__init__(copula_of, seen)
        self._vine = vine

    @property
    def vine(self) -> Vine:
        return self._vine

    def sample(self, points: Array) -> Array:
        return self._vine.sample(points)

    def sample_given(self, given: Mapping[int, Array | float], points: Array) -> Array:
        """The first market is drawn first. Others are fixed by weighting the draws."""
        (first, value), *others = given.items()
        points = points.copy()
        points[0] = value
        if not others:
            return self._vine.sample(points, (first,))
        fixed = {market: float(value) for market, value in others}
        return _resampled(*self._vine.sample_with(points, first, fixed))


def _resampled(uniforms: Array, log_weights: Array) -> Array:
    """Equally likely draws, batch by batch so that their spread still gives the error."""
    weights = np.exp(log_weights - log_weights.max())
    if weights.sum() ** 2 / (weights @ weights) < _FEWEST_EFFECTIVE:
        raise OutOfRangeError
    size, rows = len(weights) // BATCHES, []
    for batch, shares in enumerate(weights.reshape(BATCHES, size).cumsum(axis=1)):
        rows.append(
            batch * size + np.searchsorted(shares, (np.arange(size) + 0.5) / size * shares[-1])
        )
    return uniforms[:, np.concatenate(rows)]

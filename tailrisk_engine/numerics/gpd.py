"""The generalised Pareto distribution of excesses over a threshold."""

import math
from dataclasses import dataclass

import numpy as np

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.scalar_search import minimise_scalar

# Below −1/2 maximum likelihood is irregular, and below −1 it has no maximum.
LOWEST_SHAPE = -0.5
FEW_EXCESSES = 100


def highest_shape(count: int) -> float:
    """ES is infinite from a shape of 1. Few excesses cannot show that even the variance is."""
    return 0.5 if count < FEW_EXCESSES else 0.9


@dataclass(frozen=True)
class Gpd:
    shape: float
    scale: float

    def survival(self, excess: Array) -> Array:
        # Past a finite endpoint this is tiny, but never zero.
        base = np.maximum(self.shape * excess / self.scale, 1e-15 - 1)
        probability: Array = np.exp(-np.log1p(base) / self.shape)
        return probability

    def excess(self, survival: Array) -> Array:
        excess: Array = self.scale * np.expm1(-self.shape * np.log(survival)) / self.shape
        return excess


@helper
def _profile(position: float, excesses: Array, highest: float) -> tuple[float, float, float]:
    """Given θ = shape/scale, the best shape is the mean of log(1 + θx) (Grimshaw 1993).

    Excesses are divided by their largest, and `position` is log(1 + θ), which is unbounded.
    """
    theta = math.expm1(position) if abs(position) > 1e-12 else 1e-12
    total = 0.0
    for excess in excesses:
        total += math.log1p(theta * excess)
    shape = min(max(total / len(excesses), LOWEST_SHAPE), highest)
    scale = shape / theta
    return len(excesses) * math.log(scale) + (1 + 1 / shape) * total, shape, scale


@helper
def _objective(position: float, data: tuple[Array, float]) -> float:
    return _profile(position, data[0], data[1])[0]


@kernel
def _maximise(excesses: Array, highest: float) -> tuple[float, float]:
    position, _ = minimise_scalar(_objective, (excesses, highest), 0.1, 0.5, -25.0, 25.0, 1e-6)
    return _profile(position, excesses, highest)[1:]


def fit_gpd(excesses: Array) -> Gpd:
    """Maximum likelihood with a bounded shape. The shape is never exactly zero."""
    largest = float(excesses.max())
    shape, scale = _maximise(excesses / largest, highest_shape(len(excesses)))
    return Gpd(shape, scale * largest)

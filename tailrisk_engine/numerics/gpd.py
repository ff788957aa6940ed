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
USUAL_SHAPE, _SPREAD_BELOW, _SPREAD_ABOVE = 0.15, 0.05, 0.15  # of daily residuals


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


@helper
def _with_prior(position: float, excesses: Array, highest: float) -> tuple[float, float, float]:
    """As `_profile`, with `position` the log of θ. The best shape is where the slope is zero."""
    theta, count, total = math.exp(position), len(excesses), 0.0
    for excess in excesses:
        total += math.log1p(theta * excess)
    low, high = min(total / count, USUAL_SHAPE), max(total / count, USUAL_SHAPE)
    spread = _SPREAD_BELOW if low < USUAL_SHAPE else _SPREAD_ABOVE
    for _ in range(50):
        shape = (low + high) / 2
        if count * shape - total + (shape - USUAL_SHAPE) * (shape / spread) ** 2 < 0:
            low = shape
        else:
            high = shape
    shape = min(high, highest)
    value = count * math.log(shape / theta) + (1 + 1 / shape) * total
    return value + ((shape - USUAL_SHAPE) / spread) ** 2 / 2, shape, shape / theta


@helper
def _objective_with_prior(position: float, data: tuple[Array, float]) -> float:
    return _with_prior(position, data[0], data[1])[0]


@kernel
def _mode(excesses: Array, highest: float) -> tuple[float, float]:
    data = (excesses, highest)
    position, _ = minimise_scalar(_objective_with_prior, data, 0.0, 0.5, -12.0, 25.0, 1e-6)
    return _with_prior(position, excesses, highest)[1:]


def fit_gpd_with_prior(excesses: Array) -> Gpd:
    """The mode of the likelihood times a two-piece normal on a positive shape.

    From 100 excesses the plain shape is often negative, and the law then has a largest loss.
    """
    largest = float(excesses.max())
    shape, scale = _mode(excesses / largest, highest_shape(len(excesses)))
    return Gpd(shape, scale * largest)

"""Arithmetic on arrays of logarithms, without overflow or cancellation."""

import numpy as np

from tailrisk_engine.numerics.arrays import Array


def softplus(x: Array) -> Array:
    """log(1 + eˣ). NumPy's logaddexp is several times slower."""
    return np.asarray(np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x))))


def log_add(x: Array, y: Array) -> Array:
    return np.asarray(np.maximum(x, y) + np.log1p(np.exp(-np.abs(x - y))))


def log_complement(x: Array) -> Array:
    """log(1 − eˣ) for x ≤ 0; finite at 0. This form keeps its digits at both ends."""
    return np.asarray(-np.log1p(1 / np.expm1(np.minimum(np.maximum(-x, 1e-300), 708))))

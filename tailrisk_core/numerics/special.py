"""Scalar functions that numba lacks, or that are too slow as written in textbooks."""

import math

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.compiled import helper


@helper
def digamma(x: float) -> float:
    total = 0.0
    while x < 12:
        total -= 1 / x
        x += 1
    r = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))


@helper
def sum_of_logs(values: Array) -> float:
    """Σ log x with one logarithm per eight values, which must lie within 1e±38."""
    total = 0.0
    stride = len(values) // 8
    for i in range(stride):
        product = 1.0
        for j in range(8):
            product *= values[8 * i + j]
        total += math.log(product)
    for i in range(8 * stride, len(values)):
        total += math.log(values[i])
    return total

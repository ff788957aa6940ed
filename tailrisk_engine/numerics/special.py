"""Scalar functions that numba lacks, or that are too slow as written in textbooks."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper

_LOG_2 = math.log(2)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_LOG_SERIES = tuple(2 / k for k in range(19, 0, -2))
_EXP_TABLE = np.array([math.exp(k / 64) for k in range(-1024, 1025)])


def _reinterpret(source: Any, target: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda context, value: (target(source), emit))


_bits = _reinterpret(types.float64, types.int64)
_from_bits = _reinterpret(types.int64, types.float64)


@helper
def exp(x: float) -> float:
    """eˣ to 1e-13 for |x| ≤ 708. A loop over it is vectorised, and one over `math.exp` is not."""
    x = -708.0 if x < -708 else 708.0 if x > 708 else x
    doublings = np.rint(x / _LOG_2)
    rest, total = x - doublings * _LOG_2, 0.0
    for coefficient in _EXP_SERIES:
        total = total * rest + coefficient
    return float(total * _from_bits((np.int32(doublings) + 1023) << 52))


@helper
def prompt_exp(x: float) -> float:
    """eˣ to 1e-15 for |x| ≤ 16, in few dependent steps: for a recursion that must wait for it."""
    nearest = np.rint(64 * x)
    r = x - nearest / 64
    square = r * r
    series = (1 + r) + square * (1 / 2 + r / 6) + (square * square) * (1 / 24 + r / 120)
    return float(_EXP_TABLE[np.uint32(np.int32(nearest) + 1024)] * series)


@helper
def expm1(x: float) -> float:
    series = x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120))))
    return series if abs(x) < 0.005 else exp(x) - 1


@helper
def log(x: float) -> float:
    """The logarithm of a finite x > 1e-308, vectorised like `exp`."""
    doublings = (_bits(x) - _ROOT_HALF_BITS) >> 52
    rest = _from_bits(_bits(x) - (doublings << 52))
    ratio, total = (rest - 1) / (rest + 1), 0.0
    for coefficient in _LOG_SERIES:
        total = total * (ratio * ratio) + coefficient
    # A test against infinity itself is compiled to seven integer operations.
    return float(ratio * total + np.int32(doublings) * _LOG_2) if 0 < x < 1.79e308 else math.nan


@helper
def log1p(x: float) -> float:
    return x * (1 - x * (1 / 2 - x / 3)) if abs(x) < 1e-4 else log(1 + x)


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
    total = 0.0
    for i in range(len(values)):
        total += log(values[i])
    return total

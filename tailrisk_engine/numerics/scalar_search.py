import math
from collections.abc import Callable
from typing import Any

from tailrisk_engine.numerics.compiled import helper, inlined

_Known = tuple[float, float, float, float, float, float]


@helper
def _next(
    known: _Known, x: float, f: float, iteration: int, limits: tuple[float, float, float, float]
) -> tuple[float, _Known]:
    """Where to look next, or NaN to stop. Apart, so that it is compiled once for all searches."""
    (left, best, right, f_left, f_best, f_right), (step, low, high, tolerance) = known, limits
    if f < f_best:
        if x > best:
            left, f_left = best, f_best
        elif x < best:
            right, f_right = best, f_best
        best, f_best = x, f
    elif x > best:
        right, f_right = x, f
    elif x < best:
        left, f_left = x, f
    known = (left, best, right, f_left, f_best, f_right)

    below, above = best - left, right - best
    if above == math.inf and best < high:
        x = min(best + (step if below == math.inf else max(step, 2 * below)), high)
    elif below == math.inf and best > low:
        x = max(best - (step if above == math.inf else max(step, 1.5 * above)), low)
    elif max(below, above) == math.inf:
        # At a bound: look just inside it before accepting it.
        if min(below, above) <= 2 * tolerance:
            return math.nan, known
        x = best + (tolerance if below == math.inf else -tolerance)
    else:
        rise_left, rise_right = (f_left - f_best) * above, (f_right - f_best) * below
        move = 0.5 * (rise_left * above - rise_right * below) / (rise_left + rise_right)
        wider = above if above > below else -below
        if abs(wider) < 2 * tolerance:
            return math.nan, known
        if not math.isfinite(move) or (iteration > 8 and iteration % 2 == 1):
            move = 0.382 * wider
        elif abs(move) < tolerance:
            if min(below, above) < 100 * tolerance and abs(wider) < 4 * step:
                return math.nan, known
            move = math.copysign(min(0.382 * abs(wider), step), wider)
        x = best + move
    return x, known


@inlined
def minimise_scalar(
    function: Callable[[float, Any], float],
    data: Any,
    start: float,
    step: float,
    low: float,
    high: float,
    tolerance: float,
) -> tuple[float, float]:
    """Walk downhill from `start` until the minimum is bracketed, then close in by parabolas.

    From a good start this needs about half the evaluations of Brent's search of the whole range.
    """
    x = min(max(start, low), high)
    known = (-math.inf, x, math.inf, math.inf, math.inf, math.inf)
    for iteration in range(200):
        x, known = _next(known, x, function(x, data), iteration, (step, low, high, tolerance))
        if math.isnan(x):
            break
    return known[1], known[4]

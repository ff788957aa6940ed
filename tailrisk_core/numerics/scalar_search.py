import math
from collections.abc import Callable
from typing import Any

from tailrisk_core.numerics.compiled import inlined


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
    x = best = min(max(start, low), high)
    left, right = -math.inf, math.inf
    f_best = f_left = f_right = math.inf
    for iteration in range(200):
        f = function(x, data)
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

        below, above = best - left, right - best
        if above == math.inf and best < high:
            x = min(best + (step if below == math.inf else max(step, 2 * below)), high)
        elif below == math.inf and best > low:
            x = max(best - (step if above == math.inf else max(step, 1.5 * above)), low)
        elif max(below, above) == math.inf:
            # At a bound: look just inside it before accepting it.
            if min(below, above) <= 2 * tolerance:
                break
            x = best + (tolerance if below == math.inf else -tolerance)
        else:
            rise_left, rise_right = (f_left - f_best) * above, (f_right - f_best) * below
            move = 0.5 * (rise_left * above - rise_right * below) / (rise_left + rise_right)
            wider = above if above > below else -below
            if abs(wider) < 2 * tolerance:
                break
            if not math.isfinite(move) or (iteration > 8 and iteration % 2 == 1):
                move = 0.382 * wider
            elif abs(move) < tolerance:
                if min(below, above) < 100 * tolerance and abs(wider) < 4 * step:
                    break
                move = math.copysign(min(0.382 * abs(wider), step), wider)
            x = best + move
    return best, f_best

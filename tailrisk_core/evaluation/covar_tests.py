"""Tests of CoVaR, which is seen only on the days when its source is in distress."""

import math

from scipy.special import ndtr

from tailrisk_core.evaluation.coverage import UNTESTED
from tailrisk_core.returns.statistics import Outcome
from tailrisk_engine.numerics import Array

_MOST_EXACT = 40  # beyond it the alternating sum loses digits, and the normal law is close


def mean_pit(pit: Array) -> Outcome:
    """Is the mean of these PITs ½? Two-sided, by Irwin and Hall's law of a sum of uniforms."""
    days, total = len(pit), float(pit.sum(dtype=float))
    if not days or math.isnan(total):
        return UNTESTED
    nearer = min(total, days - total)
    if days > _MOST_EXACT:
        tail = float(ndtr((nearer - days / 2) / math.sqrt(days / 12)))
    else:
        terms = (
            (-1) ** k * math.comb(days, k) * (nearer - k) ** days for k in range(int(nearer) + 1)
        )
        tail = math.fsum(terms) / math.factorial(days)
    return Outcome(total / days, min(2 * tail, 1.0))

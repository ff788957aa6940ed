"""Tests between vines, and of one vine's fit."""

import numpy as np
from scipy import special

from tailrisk_core.returns.statistics import Outcome, exact_count, uniformity
from tailrisk_engine import VineCriterion
from tailrisk_engine.copulas import Vine, information
from tailrisk_engine.numerics import Array

# Two fits of one model differ by this much a day, through the optimiser's tolerance alone.
_SAME = 1e-4


def vuong_and_clarke(
    one: Vine, other: Vine, uniforms: Array, criterion: VineCriterion
) -> tuple[Outcome, Outcome]:
    """Each statistic is positive where `one` is better, after the criterion's correction."""
    days, gains = uniforms.shape[1], one.log_density(uniforms) - other.log_density(uniforms)
    if gains.std() < _SAME:
        return Outcome(0.0, 1.0), Outcome(0.0, 1.0)
    gains -= information(criterion, 0, one.parameter_count - other.parameter_count, days) / (
        2 * days
    )
    z = float(np.sqrt(days) * gains.mean() / gains.std())
    wins, p = exact_count(gains > 0, 0.5)
    return Outcome(z, float(2 * special.ndtr(-abs(z)))), Outcome(wins - days / 2, p)


def goodness_of_fit(vine: Vine, uniforms: Array) -> Outcome:
    """Under the right vine, the squared normal scores of the transform sum to a χ².

    After Breymann, Dias and Embrechts (2003). Estimation is ignored, so it rejects too seldom.
    """
    squares = (special.ndtri(vine.rosenblatt(uniforms)) ** 2).sum(axis=0)
    return uniformity(special.chdtr(vine.dimension, squares))

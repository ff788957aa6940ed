"""The likelihood of every innovation law, as one two-piece density.

A law is two half-bells joined at the mode, with mass α on the left and a shape ν on each side,
moved and stretched to mean 0 and variance 1:

    log f(z) = log height − K((z + shift) · steepness[side]; ν[side])

K is (ν + 1)/2 · log(1 + x²) for the t family, and |x|^ν for the GED and normal families.
Its three parameters are (α, 1/ν_left, 1/ν_right): likelihoods are far closer to quadratic in 1/ν.
"""

import math

from tailrisk_engine.filters.recursions import Path, Slopes
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper
from tailrisk_engine.numerics.special import digamma, exp, log, sum_of_logs

STUDENT, POWER, NORMAL = range(3)

# Columns of the table of constants, which has one row a side. The last five serve the gradient.
SHAPE, STEEPNESS, SHIFT, HEIGHT, FIRST, SECOND, D_MASS, D_FIRST, D_SECOND = range(9)
# A gradient with respect to the constants shares the first three; steepness counts in logs.
# The shift applied is the left row's. A model of the mode sets it to zero.
CONSTANTS = 9


@helper
def fill_constants(bell: int, law: Array, table: Array) -> None:
    for side in range(2):
        nu = 1 / law[1 + side]
        # The half-bell's moments of order 0, 1 and 2, and the derivatives of their logs in ν.
        if bell == STUDENT:
            m0 = (
                0.5 * math.sqrt(math.pi) * math.exp(math.lgamma(nu / 2) - math.lgamma(nu / 2 + 0.5))
            )
            m1, m2 = 1 / (nu - 1), m0 / (nu - 2)
            d0 = 0.5 * (digamma(nu / 2) - digamma(nu / 2 + 0.5))
            d1, d2 = -m1, d0 - 1 / (nu - 2)
        else:
            m0, m1, m2 = math.gamma(1 / nu) / nu, math.gamma(2 / nu) / nu, math.gamma(3 / nu) / nu
            d0 = -(digamma(1 / nu) + nu) / (nu * nu)
            d1 = -(2 * digamma(2 / nu) + nu) / (nu * nu)
            d2 = -(3 * digamma(3 / nu) + nu) / (nu * nu)
        width = (1 - law[0] if side else law[0]) / m0
        table[side, SHAPE], table[side, STEEPNESS] = nu, 1 / width
        table[side, FIRST], table[side, SECOND] = width * width * m1, width * width * width * m2
        table[side, D_MASS], table[side, D_FIRST], table[side, D_SECOND] = d0, d1, d2
    mean = table[1, FIRST] - table[0, FIRST]
    deviation = math.sqrt(table[0, SECOND] + table[1, SECOND] - mean * mean)
    for side in range(2):
        table[side, STEEPNESS] *= deviation
        table[side, SHIFT], table[side, HEIGHT] = mean / deviation, deviation


@helper
def constants_backward(law: Array, table: Array, d_table: Array, days: int, d_law: Array) -> None:
    """Carry a gradient with respect to the constants back to (α, 1/ν_left, 1/ν_right)."""
    shift, deviation, d_shift = table[1, SHIFT], table[0, HEIGHT], d_table[0, SHIFT]
    d_log_deviation = days + d_table[0, STEEPNESS] + d_table[1, STEEPNESS] - d_shift * shift
    d_mean = (d_shift - d_log_deviation * shift) / deviation
    d_law[0] = 0.0
    for side in range(2):
        d_log_first = (2 * side - 1) * d_mean * table[side, FIRST]
        d_log_second = d_log_deviation / (2 * deviation * deviation) * table[side, SECOND]
        d_log_width = 2 * d_log_first + 3 * d_log_second - d_table[side, STEEPNESS]
        d_law[0] += d_log_width / (law[0] - side)
        d_law[1 + side] = -(table[side, SHAPE] * table[side, SHAPE]) * (
            d_table[side, SHAPE]
            - d_log_width * table[side, D_MASS]
            + d_log_first * table[side, D_FIRST]
            + d_log_second * table[side, D_SECOND]
        )


@helper
def log_likelihood(path: Path, slopes: Slopes, left_terms: Array, right_terms: Array) -> float:
    """Σ log f(e/σ) − log σ, with its gradient. The last two arguments are scratch space."""
    shocks, variance, _, _, _, bell, table, _ = path
    (d_shocks, d_variance, _, d_table), days = slopes, len(shocks)
    shift, nu_left, nu_right = table[0, SHIFT], table[0, SHAPE], table[1, SHAPE]
    steep_left, steep_right = table[0, STEEPNESS], table[1, STEEPNESS]
    # Three passes rather than one, so that the two without logarithms are vectorised.
    for t in range(days):
        d_variance[t] = 1 / math.sqrt(variance[t])
        centred = shocks[t] * d_variance[t] + shift
        x = centred * (steep_left if centred < 0 else steep_right)
        nu = nu_left if centred < 0 else nu_right
        d_shocks[t] = (nu + 1) * x / (1 + x * x) if bell == STUDENT else x
        left_terms[t] = 1 + x * x if centred < 0 else 1.0
        right_terms[t] = 1.0 if centred < 0 else 1 + x * x

    penalty = d_nu_left = d_nu_right = 0.0
    if bell == STUDENT:
        d_nu_left, d_nu_right = -0.5 * sum_of_logs(left_terms), -0.5 * sum_of_logs(right_terms)
        penalty = -(nu_left + 1) * d_nu_left - (nu_right + 1) * d_nu_right
    elif bell == NORMAL:
        for t in range(days):
            penalty += d_shocks[t] * d_shocks[t]
            d_shocks[t] *= 2
    else:
        for t in range(days):
            x = d_shocks[t]
            nu, log_size = nu_left if x < 0 else nu_right, log(abs(x) + 1e-100)
            power = exp(nu * log_size)
            penalty += power
            d_shocks[t] = nu * power / x if x != 0 else 0.0
            d_nu_left -= power * log_size if x < 0 else 0.0
            d_nu_right -= 0.0 if x < 0 else power * log_size

    d_shift = d_left = d_right = 0.0
    for t in range(days):
        precision = d_variance[t]
        z = shocks[t] * precision
        d_z = -d_shocks[t] * (steep_left if z + shift < 0 else steep_right)
        d_shift += d_z
        d_left += d_z * min(z + shift, 0.0)
        d_right += d_z * max(z + shift, 0.0)
        d_shocks[t] = d_z * precision
        d_variance[t] = -0.5 * (1 + d_z * z) * precision * precision
    d_table[0, SHAPE], d_table[1, SHAPE], d_table[0, SHIFT] = d_nu_left, d_nu_right, d_shift
    d_table[0, STEEPNESS], d_table[1, STEEPNESS] = d_left, d_right
    return days * math.log(table[0, HEIGHT]) - penalty - 0.5 * sum_of_logs(variance)

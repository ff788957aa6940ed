"""Student's t to and from normal scores, forty times faster than SciPy's quantile function.

With w² = ν·log(1 + t²/ν), the ratio of w to the normal score of t is close to one and very smooth
in both the score and 1/ν. A small Chebyshev table, built here from SciPy, holds it for all ν ≥ 2.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from tailrisk_engine.numerics import normal
from tailrisk_engine.numerics.arrays import EDGE, Array, inside_unit
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.special import expm1

_TERMS = 18
_LARGEST_SCORE = 9.0  # a probability of 1e-19
_SOFTENING = 16.0
_SMALLEST = 1 / math.sqrt(1 + _LARGEST_SCORE**2 / _SOFTENING)


def _tables() -> Array:
    nodes = chebyshev.chebpts1(_TERMS)
    softened = _SMALLEST + (nodes + 1) / 2 * (1 - _SMALLEST)
    score = np.sqrt(_SOFTENING * (softened**-2 - 1))[:, None]
    nu = 4 / (nodes + 1)
    w = np.sqrt(nu * np.log1p(special.stdtrit(nu, special.ndtr(-score)) ** 2 / nu))
    z = -special.ndtri(special.stdtr(nu, -np.sqrt(nu * np.expm1(score**2 / nu))))
    solve = np.linalg.inv(chebyshev.chebvander(nodes, _TERMS - 1))
    return np.stack([solve @ (values / score) @ solve.T for values in (w, z)])


_TABLES = _tables()


@helper
def _stretch(direction: np.int64, nu: float, scores: Array, out: Array) -> None:
    """Normal scores to w (direction 0), or back (1). A plain 0 or 1 would compile it twice."""
    coefficients = np.empty(_TERMS)
    y = 4 / nu - 1
    for i in range(_TERMS):
        b1 = b2 = 0.0
        for j in range(_TERMS - 1, 0, -1):
            b1, b2 = _TABLES[direction, i, j] + 2 * y * b1 - b2, b1
        coefficients[i] = _TABLES[direction, i, 0] + y * b1 - b2
    for n in range(len(scores)):
        score = min(max(scores[n], -_LARGEST_SCORE), _LARGEST_SCORE)
        x = 2 * (1 / math.sqrt(1 + score * score / _SOFTENING) - _SMALLEST) / (1 - _SMALLEST) - 1
        b1 = b2 = 0.0
        for i in range(_TERMS - 1, 0, -1):
            b1, b2 = coefficients[i] + 2 * x * b1 - b2, b1
        out[n] = score * (coefficients[0] + x * b1 - b2)


@helper
def fill_t_scores(nu: float, normal_scores: Array, out: Array) -> float:
    """Write the t quantiles of normal scores to `out`, and return Σ log(1 + t²/ν)."""
    _stretch(np.int64(0), nu, normal_scores, out)
    total = 0.0
    for n in range(len(out)):
        exponent = out[n] * out[n] / nu
        total += exponent
        out[n] = math.copysign(math.sqrt(nu * expm1(exponent)), out[n])
    return total


@helper
def fill_normal_scores(nu: float, w: Array, out: Array) -> None:
    _stretch(np.int64(1), nu, w, out)


@kernel
def _convert(to_t: bool, nu: float, scores: Array) -> Array:
    out = np.empty(len(scores))
    if to_t:
        fill_t_scores(nu, scores, out)
    else:
        fill_normal_scores(nu, scores, out)
    return out


def t_quantile(nu: float, probabilities: Array) -> Array:
    t = _convert(True, float(nu), normal.normal_scores(probabilities).ravel())
    return t.reshape(np.shape(probabilities))


def t_cdf(nu: float, t: Array) -> Array:
    w = np.ravel(np.copysign(np.sqrt(nu * np.log1p(t * t / nu)), t))
    probabilities: Array = special.ndtr(_convert(False, float(nu), w))
    return probabilities.reshape(np.shape(t))


@kernel
def _cdf_of_eight(t: Array) -> Array:
    out = np.empty(len(t))
    for n in range(len(t)):
        inverse = 1 / (8 + t[n] * t[n])
        c = 8 * inverse
        p = 0.5 + 0.5 * t[n] * math.sqrt(inverse) * (1 + c * (0.5 + c * (0.375 + c * 0.3125)))
        out[n] = min(max(p, EDGE), 1 - EDGE)
    return out


def t_uniforms(nu: float, t: Array) -> Array:
    """`t_cdf`, inside the unit interval. ν = 8 has a closed form, ten times as quick."""
    if nu != 8:
        return inside_unit(t_cdf(nu, t))
    return _cdf_of_eight(np.ascontiguousarray(t).ravel()).reshape(t.shape)

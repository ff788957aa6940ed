"""Stochastic volatility by Kalman quasi-likelihood (Harvey, Ruiz and Shephard 1994)."""

import math
from typing import NamedTuple

import numpy as np

from tailrisk_engine.filters import engine
from tailrisk_engine.filters.engine import Sample
from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import OMEGA, Part, Problem
from tailrisk_engine.filters.recursions import Path, Slopes
from tailrisk_engine.filters.volatility import none
from tailrisk_engine.filters.volatility.base import Values, VolatilityModel
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.bounded_search import maximise_mean
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.sqp import dot

_BOUNDS = {"kappa": (-12.0, 3.0), "phi": (0.0, 0.998), "sigma2": (1e-6, 3.0)}
_NOISE = math.pi**2 / 2  # the variance of log z² for a normal z


@helper
def _predict(
    theta: Array, shocks: Array, variance: Array, state: Array, spread: Array, begin: int
) -> None:
    """log e² = κ + a + noise, with a an AR(1) of (φ, σ²). The variance is c·eᵃ.

    The state is the one predicted from earlier days. A shock of zero has no logarithm, and counts
    as a missing day. The parameters are κ, φ, σ² and c.
    """
    kappa, phi, noise = theta[0], theta[1], theta[2]
    for t in range(begin, len(shocks)):
        a, uncertainty = 0.0, noise / (1 - phi * phi)
        if t:
            a, uncertainty = state[t - 1], spread[t - 1]
            if shocks[t - 1] != 0:
                gain = uncertainty / (uncertainty + _NOISE)
                a += gain * (2 * math.log(abs(shocks[t - 1])) - kappa - a)
                uncertainty *= 1 - gain
            a, uncertainty = phi * a, phi * phi * uncertainty + noise
        state[t], spread[t], variance[t] = a, uncertainty, theta[3] * math.exp(a)


@kernel
def _quasi_logliks(parameters: Array, shocks: Array) -> Array:
    """Each day's Gaussian log-likelihood of log e², at (κ, φ, σ²)."""
    theta, work = np.empty(4), np.empty((3, len(shocks)))
    theta[0], theta[1], theta[2], theta[3] = parameters[0], parameters[1], parameters[2], 1.0
    out, state, spread = work[0], work[1], work[2]
    _predict(theta, shocks, out, state, spread, 0 * len(shocks))
    for t in range(len(shocks)):
        out[t], total = 0.0, spread[t] + _NOISE
        if shocks[t] != 0:
            miss = 2 * math.log(abs(shocks[t])) - theta[0] - state[t]
            out[t] = -(math.log(2 * math.pi * total) + miss * miss / total) / 2
    return np.asarray(out)


def _fit_state(shocks: Array) -> Array:
    """κ, φ and σ²."""
    level = np.log(np.maximum(shocks * shocks, 1e-5)).mean().clip(*_BOUNDS["kappa"])
    stretch = np.array([1.0, 10.0, 10.0])  # evens out the curvature
    starts = np.array([(level, *x) for x in ((0.98, 0.02), (0.93, 0.06), (0.5, 0.2), (0.9, 0.003))])
    best, _ = maximise_mean(
        lambda points: np.array([_quasi_logliks(x, shocks).mean() for x in points / stretch]),
        starts * stretch,
        (np.array([*_BOUNDS.values()]) * stretch[:, None]).tolist(),
    )
    return np.asarray(best / stretch)


class Kalman(NamedTuple):
    lags: int = 1

    def forward(self, theta: Array, path: Path, begin: int) -> None:
        _predict(theta, path.shocks, path.variance, path.state, path.spare, begin)

    def backward(self, theta: Array, path: Path, slopes: Slopes) -> None:
        slopes.theta[3] = dot(slopes.variance, path.variance) / theta[3]  # the rest is frozen


class StochasticVolatility(VolatilityModel):
    label, title, has_lags = "SV", "Stochastic volatility", False

    def recursion(self) -> Kalman:
        return Kalman()

    def part(self) -> Part:
        return Part(_BOUNDS | OMEGA, [[-1.3, 0.95, 0.05, 0.8]])

    def reported(self, values: Values, scale: float, law: Law) -> Values:
        kappa = values["kappa"] + 2 * math.log(scale)
        return super().reported(values, scale, law) | {"kappa": kappa}

    def persistence(self, values: Values, law: Law) -> float:
        return values["phi"]

    def climb(self, problem: Problem, sample: Sample, free: Array) -> tuple[float, bool]:
        """In steps: the mean by least squares, the state, then level and law."""
        constant, split = none.Constant(1, 1), problem.mean_size
        plain = Problem.of(problem.mean, constant.part(), constant.recursion(), "normal")
        first = np.append(free[:split], 1.0)
        plain.maximise(sample, first)
        shocks = engine.evaluate(plain.model, sample, first)[2][engine.SHOCKS]
        free[: split + 3] = *first[:split], *_fit_state(shocks)
        return problem.maximise(sample, free, split + 3)

    def quasi_logliks(self, theta: Array, shocks: Array) -> Array:
        return _quasi_logliks(theta, shocks)

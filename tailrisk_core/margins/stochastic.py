"""Stochastic volatility by Kalman quasi-likelihood (Harvey, Ruiz and Shephard 1994)."""

import math

import numpy as np

from tailrisk_core.margins.other_recursions import LOG_SQUARE_NOISE, kalman_forward
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.bounded_search import maximise_mean
from tailrisk_core.numerics.compiled import kernel

BOUNDS = {"kappa": (-12.0, 3.0), "phi": (0.0, 0.998), "sigma2": (1e-6, 3.0)}


@kernel
def quasi_logliks(parameters: Array, shocks: Array) -> Array:
    """Each day's Gaussian log-likelihood of log e², at (κ, φ, σ²)."""
    theta, work = np.empty(4), np.empty((3, len(shocks)))
    theta[0], theta[1], theta[2], theta[3] = parameters[0], parameters[1], parameters[2], 1.0
    out, state, spread = work[0], work[1], work[2]
    kalman_forward(theta, shocks, out, state, spread, 0 * len(shocks))
    for t in range(len(shocks)):
        out[t], total = 0.0, spread[t] + LOG_SQUARE_NOISE
        if shocks[t] != 0:
            miss = 2 * math.log(abs(shocks[t])) - theta[0] - state[t]
            out[t] = -(math.log(2 * math.pi * total) + miss * miss / total) / 2
    return np.asarray(out)


def fit_state(shocks: Array) -> Array:
    """κ, φ and σ²."""
    level = np.log(np.maximum(shocks * shocks, 1e-5)).mean().clip(*BOUNDS["kappa"])
    stretch = np.array([1.0, 10.0, 10.0])  # evens out the curvature
    starts = np.array([(level, *x) for x in ((0.98, 0.02), (0.93, 0.06), (0.5, 0.2), (0.9, 0.003))])
    best, _ = maximise_mean(
        lambda points: np.array([quasi_logliks(x, shocks).mean() for x in points / stretch]),
        starts * stretch,
        (np.array([*BOUNDS.values()]) * stretch[:, None]).tolist(),
    )
    return np.asarray(best / stretch)

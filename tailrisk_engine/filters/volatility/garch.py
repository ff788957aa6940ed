"""GARCH (Bollerslev 1986), with the recursion that GJR and IGARCH share."""

from typing import NamedTuple

import numpy as np

from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import OMEGA, Part, evenly, lag_names
from tailrisk_engine.filters.recursions import Path, Slopes, persist_backward, persist_forward
from tailrisk_engine.filters.volatility.base import Values, VolatilityModel, total, typical_shocks
from tailrisk_engine.numerics.arrays import Array


class GarchRecursion(NamedTuple):
    """Its parameters are ω, α₁..α_p, γ₁..γ_o and β₁..β_q."""

    p: int
    o: int

    def forward(self, theta: Array, path: Path, begin: int) -> None:
        """σ²[t] = ω + Σ (α_j + γ_j·1{e < 0}) e²[t−j] + Σ β_j σ²[t−j]."""
        shocks, variance, backcast = path.shocks, path.variance, path.backcast
        p, o = self
        for t in range(begin, len(shocks)):
            variance[t] = theta[0]
        for j in range(p):
            alpha, gamma = theta[1 + j], theta[1 + p + j] if o else 0.0
            for t in range(begin, j + 1):
                variance[t] += (alpha + 0.5 * gamma) * backcast
            first = max(begin, j + 1)
            later, earlier = variance[first:], shocks[first - 1 - j :]
            for t in range(len(later)):
                later[t] += (alpha + gamma if earlier[t] < 0 else alpha) * earlier[t] * earlier[t]
        persist_forward(theta[1 + p + o :], backcast, variance, begin)

    def backward(self, theta: Array, path: Path, slopes: Slopes) -> None:
        shocks, variance, backcast = path.shocks, path.variance, path.backcast
        d_shocks, d_variance, d_theta, _ = slopes
        p, o = self
        persist_backward(theta[1 + p + o :], backcast, variance, d_variance, d_theta[1 + p + o :])
        d_omega = 0.0
        for t in range(len(shocks)):
            d_omega += d_variance[t]
        d_theta[0] += d_omega
        for j in range(p):
            alpha, gamma = theta[1 + j], theta[1 + p + j] if o else 0.0
            d_alpha = 0.0
            for t in range(j + 1):
                d_alpha += d_variance[t] * backcast
            d_gamma = 0.5 * d_alpha
            later = d_variance[j + 1 :]
            for t in range(len(later)):
                pull = later[t] * shocks[t]
                d_alpha += pull * shocks[t]
                d_gamma += pull * min(shocks[t], 0.0)
                d_shocks[t] += 2 * pull * (alpha + gamma if shocks[t] < 0 else alpha)
            d_theta[1 + j] += d_alpha
            if o:
                d_theta[1 + p + j] += d_gamma


class Garch(VolatilityModel):
    label = "GARCH"

    def recursion(self) -> GarchRecursion:
        return GarchRecursion(self.p, 0)

    def part(self) -> Part:
        (p, o), q = self.recursion(), self.q
        alphas, gammas, betas = lag_names("alpha", p), lag_names("gamma", o), lag_names("beta", q)
        bounds = OMEGA | dict.fromkeys(alphas, (0.0, 1.0))
        bounds |= dict.fromkeys(gammas, (-1.0, 2.0)) | dict.fromkeys(betas, (0.0, 1.0))
        persistence = dict.fromkeys(alphas + betas, -1.0) | dict.fromkeys(gammas, -0.5)
        floors = [({x: 1.0, gamma: 1.0}, 0.0) for x, gamma in zip(alphas, gammas, strict=False)]
        # Short windows often have three maxima: clustered, short-lived, and slowly drifting.
        starts = [
            [1 - x - beta, *evenly(x / (2 if o else 1), p), *evenly(x, o), *evenly(beta, q)]
            for x, beta in ((0.08, 0.85), (0.12, 0.35), (0.01, 0.98))
        ]
        return Part(bounds, starts, [*floors, (persistence, -1.0)])

    def persistence(self, values: Values, law: Law) -> float:
        falls = np.minimum(typical_shocks(law), 0) ** 2
        return total(values, "alpha", "beta") + total(values, "gamma") * float(falls.mean())

"""Asymmetric power ARCH (Ding, Granger and Engle 1993)."""

import math
from typing import NamedTuple

import numpy as np

from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import OMEGA, Part, evenly, lag_names
from tailrisk_engine.filters.recursions import Path, Slopes, persist_backward, persist_forward
from tailrisk_engine.filters.volatility.base import Values, VolatilityModel, total, typical_shocks
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.special import exp, log

_TINY = 1e-100


class AparchRecursion(NamedTuple):
    p: int
    q: int

    def forward(self, theta: Array, path: Path, begin: int) -> None:
        """σ^δ[t] = ω + Σ α_j (|e| − γ_j e)^δ[t−j] + Σ β_j σ^δ[t−j]; δ is the last parameter."""
        shocks, variance, power, _, backcast, _, _, _ = path
        p, delta = self[0], theta[-1]
        before = backcast ** (delta / 2)
        for t in range(begin, len(shocks)):
            power[t] = theta[0]
        for j in range(p):
            alpha, gamma = theta[1 + j], theta[1 + p + j]
            for t in range(begin, j + 1):
                power[t] += alpha * before
            first = max(begin, j + 1)
            later, earlier = power[first:], shocks[first - 1 - j :]
            for t in range(len(later)):
                later[t] += alpha * exp(delta * log(abs(earlier[t]) - gamma * earlier[t] + _TINY))
        persist_forward(theta[1 + 2 * p : -1], before, power, begin)
        later, out = power[begin:], variance[begin:]
        for t in range(len(later)):
            out[t] = exp(2 / delta * log(later[t]))

    def backward(self, theta: Array, path: Path, slopes: Slopes) -> None:
        """`d_power` comes in as the gradient with respect to the variance."""
        shocks, variance, power, _, backcast, _, _, _ = path
        d_shocks, d_power, d_theta, _ = slopes
        (p, q), delta = self, theta[-1]
        before = backcast ** (delta / 2)
        d_omega = d_delta = d_before = 0.0
        for t in range(len(shocks)):
            pull = d_power[t] * variance[t] * 2 / delta
            d_delta -= pull * log(power[t]) / delta
            d_power[t] = pull / power[t]
        persist_backward(theta[1 + 2 * p : -1], before, power, d_power, d_theta[1 + 2 * p : -1])
        for t in range(len(shocks)):
            d_omega += d_power[t]
        for j in range(q):
            for t in range(j + 1):
                d_before += theta[1 + 2 * p + j] * d_power[t]
        for j in range(p):
            alpha, gamma = theta[1 + j], theta[1 + p + j]
            d_alpha = d_gamma = 0.0
            for t in range(j + 1):
                d_alpha += d_power[t] * before
                d_before += d_power[t] * alpha
            later = d_power[j + 1 :]
            for t in range(len(later)):
                news = abs(shocks[t]) - gamma * shocks[t] + _TINY
                log_news = log(news)
                pull = later[t] * exp(delta * log_news)
                d_alpha += pull
                d_delta += pull * alpha * log_news
                d_news = pull * alpha * delta / news if shocks[t] != 0 else 0.0
                d_gamma -= d_news * shocks[t]
                d_shocks[t] += d_news * ((-1.0 if shocks[t] < 0 else 1.0) - gamma)
            d_theta[1 + j] += d_alpha
            d_theta[1 + p + j] += d_gamma
        d_theta[0] += d_omega
        d_theta[-1] += d_delta + d_before * before * math.log(backcast) / 2


class Aparch(VolatilityModel):
    label = "APARCH"

    def recursion(self) -> AparchRecursion:
        return AparchRecursion(self.p, self.q)

    def part(self) -> Part:
        p, q = self.p, self.q
        alphas, gammas, betas = lag_names("alpha", p), lag_names("gamma", p), lag_names("beta", q)
        bounds = OMEGA | dict.fromkeys(alphas, (0.0, 1.0))
        bounds |= dict.fromkeys(gammas, (-0.9997, 0.9997)) | dict.fromkeys(betas, (0.0, 1.0))
        bounds["delta"] = (0.5, 4.0)  # below, every return is a cusp in the likelihood
        starts = [
            [1 - 0.9 * news - beta, *evenly(news, p), *[0.3] * p, *evenly(beta, q), delta]
            for news, beta, delta in ((0.08, 0.87, 1.4), (0.12, 0.4, 2.0))
        ]
        return Part(bounds, starts, [(dict.fromkeys(alphas + betas, -1.0), -1.0)])

    def reported(self, values: Values, scale: float, law: Law) -> Values:
        return {"omega": values["omega"] * scale ** values["delta"]}

    def persistence(self, values: Values, law: Law) -> float:
        z, share = typical_shocks(law), total(values, "beta")
        for alpha, gamma in zip(*(lag_names(x, self.p) for x in ("alpha", "gamma")), strict=True):
            share += values[alpha] * ((np.abs(z) - values[gamma] * z) ** values["delta"]).mean()
        return float(share)

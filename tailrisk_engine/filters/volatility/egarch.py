"""Exponential GARCH (Nelson 1991)."""

import math
from typing import NamedTuple

from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import Part, evenly, lag_names
from tailrisk_engine.filters.recursions import (
    LOG_VARIANCE_LIMIT,
    Path,
    Slopes,
    add_lag_gradient,
    two_lags,
)
from tailrisk_engine.filters.volatility.base import Values, VolatilityModel, total
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper
from tailrisk_engine.numerics.special import prompt_exp

_MEAN_ABSOLUTE_NORMAL = math.sqrt(2 / math.pi)
_MAX_PERSISTENCE = 0.995  # unbounded, it explodes on short windows; see docs/methods.md


@helper
def _weights(theta: Array, p: int) -> tuple[tuple[float, float], ...]:
    return two_lags(theta[1:][:p]), two_lags(theta[1 + p :][:p]), two_lags(theta[1 + 2 * p :])


class EgarchRecursion(NamedTuple):
    p: int

    def forward(self, theta: Array, path: Path, begin: int) -> None:
        """log σ²[t] = ω + Σ α_j (|z[t−j]| − √(2/π)) + Σ γ_j z[t−j] + Σ β_j log σ²[t−j]."""
        shocks, variance, log_variance, precision, backcast, _, _, _ = path
        p = self.p
        (alpha, alpha2), (gamma, gamma2), (beta, beta2) = _weights(theta, p)
        # Each day waits for the last one's exponential, so all else is kept out of that chain.
        a = log_variance[begin - 1] if begin > 0 else math.log(backcast)
        b = log_variance[begin - 2] if begin > 1 else math.log(backcast)
        last = precision[begin - 1] if begin > 0 else 0.0
        for t in range(begin, len(shocks)):
            level, news = theta[0] + beta2 * b, 0.0
            if t > 0:
                level -= alpha * _MEAN_ABSOLUTE_NORMAL
                news = alpha * abs(shocks[t - 1]) + gamma * shocks[t - 1]
            if p > 1 and t > 1:
                z = shocks[t - 2] * precision[t - 2]
                level += alpha2 * (abs(z) - _MEAN_ABSOLUTE_NORMAL) + gamma2 * z
            a, b = level + beta * a + news * last, a
            if not abs(a) < LOG_VARIANCE_LIMIT:
                for later in range(t, len(shocks)):
                    log_variance[later] = precision[later] = variance[later] = math.nan
                return
            last = prompt_exp(-0.5 * a)
            log_variance[t], precision[t], variance[t] = a, last, 1 / (last * last)

    def backward(self, theta: Array, path: Path, slopes: Slopes) -> None:
        shocks, variance, log_variance, precision, backcast, _, _, _ = path
        d_shocks, d_variance, d_theta, _ = slopes
        p = self.p
        (alpha, alpha2), (gamma, gamma2), (beta, beta2) = _weights(theta, p)
        d_level = d_variance
        a = b = d_omega = 0.0
        for t in range(len(shocks) - 1, -1, -1):
            z = shocks[t] * precision[t]
            first = beta - 0.5 * (alpha * abs(z) + gamma * z)
            second = beta2 - 0.5 * (alpha2 * abs(z) + gamma2 * z)
            a, b = d_variance[t] * variance[t] + second * b + first * a, a
            d_level[t] = a
            d_omega += a
        d_theta[0] += d_omega
        for j in range(p):
            alpha, gamma = theta[1 + j], theta[1 + p + j]
            d_alpha = d_gamma = 0.0
            later = d_level[j + 1 :]
            for t in range(len(later)):
                z = shocks[t] * precision[t]
                d_alpha += later[t] * (abs(z) - _MEAN_ABSOLUTE_NORMAL)
                d_gamma += later[t] * z
                d_shocks[t] += later[t] * precision[t] * (alpha * math.copysign(1.0, z) + gamma)
            d_theta[1 + j] += d_alpha
            d_theta[1 + p + j] += d_gamma
        add_lag_gradient(math.log(backcast), log_variance, d_level, d_theta[1 + 2 * p :])


class Egarch(VolatilityModel):
    label = "EGARCH"

    def recursion(self) -> EgarchRecursion:
        return EgarchRecursion(self.p)

    def part(self) -> Part:
        p, q = self.p, self.q
        alphas, gammas, betas = lag_names("alpha", p), lag_names("gamma", p), lag_names("beta", q)
        bounds = {"omega": (-9.2, 9.2)} | dict.fromkeys(alphas + gammas, (-1.0, 1.0))
        bounds |= {"alpha": (0.0, 2.0)} | dict.fromkeys(betas, (0.0, 1.0))
        floors = [(dict.fromkeys(betas, -1.0), -_MAX_PERSISTENCE)]
        floors += [(dict.fromkeys(alphas, 1.0), 0.0)] * (p > 1)
        starts = [
            [0.0, *evenly(alpha, p), *evenly(gamma, p), *evenly(beta, q)]
            for alpha, gamma, beta in ((0.15, -0.05, 0.9), (0.15, -0.05, 0.4), (0.03, -0.02, 0.98))
        ]
        return Part(bounds, starts, floors)

    def reported(self, values: Values, scale: float, law: Law) -> Values:
        return {"omega": values["omega"] + (1 - total(values, "beta")) * 2 * math.log(scale)}

    def persistence(self, values: Values, law: Law) -> float:
        return total(values, "beta")

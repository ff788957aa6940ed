"""ARCH(1), written as docs/architecture.md says a model is."""

from typing import NamedTuple

from tailrisk_engine.filters.parts import OMEGA, Part
from tailrisk_engine.filters.volatility.base import VolatilityModel


class Arch(NamedTuple):
    lags: int = 1

    def forward(self, theta, path, begin):
        for t in range(begin, len(path.shocks)):
            news = path.shocks[t - 1] ** 2 if t else path.backcast
            path.variance[t] = theta[0] + theta[1] * news

    def backward(self, theta, path, slopes):
        for t in range(len(path.shocks)):
            slopes.theta[0] += slopes.variance[t]
            slopes.theta[1] += slopes.variance[t] * (
                path.shocks[t - 1] ** 2 if t else path.backcast
            )
            if t:
                slopes.shocks[t - 1] += slopes.variance[t] * 2 * theta[1] * path.shocks[t - 1]


class Arch1(VolatilityModel):
    label, has_lags = "ARCH", False

    def recursion(self):
        return Arch()

    def part(self):
        return Part(OMEGA | {"alpha": (0.0, 1.0)}, [[0.7, 0.3]])

    def persistence(self, values, law):
        return values["alpha"]

"""GARCH whose last β is one less the other weights."""

from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import OMEGA, Part, evenly, lag_names
from tailrisk_engine.filters.volatility import garch
from tailrisk_engine.filters.volatility.base import Values, total


class Igarch(garch.Garch):
    label = "IGARCH"

    def part(self) -> Part:
        weights = lag_names("alpha", self.p) + lag_names("beta", self.q - 1)
        bounds, rest = OMEGA | dict.fromkeys(weights, (0.0, 1.0)), dict.fromkeys(weights, -1.0)
        starts = [[x / 5, *evenly(x, self.p), *[0.4] * (self.q - 1)] for x in (0.08, 0.3, 0.01)]
        implied = [(0.0, {name: 1.0}) for name in bounds] + [(1.0, rest)]
        return Part(bounds, starts, [(rest, -1.0)], implied)

    def reported(self, values: Values, scale: float, law: Law) -> Values:
        last = {lag_names("beta", self.q)[-1]: 1 - total(values, "alpha", "beta")}
        return super().reported(values, scale, law) | last

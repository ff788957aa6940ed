"""No filter: a constant variance."""

from tailrisk_engine.filters.parts import OMEGA, Part
from tailrisk_engine.filters.volatility import garch


class Constant(garch.Garch):
    label, title, has_lags, standardises = "unfiltered", "None", False, False

    def recursion(self) -> garch.GarchRecursion:
        return garch.GarchRecursion(0, 0)

    def part(self) -> Part:
        return Part(OMEGA, [[1.0]])

"""No filter: a constant variance."""

from tailrisk_core.margins.parts import OMEGA, Part
from tailrisk_core.margins.volatility import garch


class Model(garch.Model):
    label, title, has_lags, standardises = "unfiltered", "None", False, False

    def recursion(self) -> garch.Garch:
        return garch.Garch(0, 0)

    def part(self) -> Part:
        return Part(OMEGA, [[1.0]])

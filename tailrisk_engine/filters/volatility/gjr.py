"""GARCH in which falls add more than rises (Glosten, Jagannathan and Runkle 1993)."""

from tailrisk_engine.filters.volatility import garch


class Gjr(garch.Garch):
    label, title = "GJR", "GJR-GARCH"

    def recursion(self) -> garch.GarchRecursion:
        return garch.GarchRecursion(self.p, self.p)

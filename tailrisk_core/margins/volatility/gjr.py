"""GARCH in which falls add more than rises (Glosten, Jagannathan and Runkle 1993)."""

from tailrisk_core.margins.volatility import garch


class Model(garch.Model):
    label, title = "GJR", "GJR-GARCH"

    def recursion(self) -> garch.Garch:
        return garch.Garch(self.p, self.p)

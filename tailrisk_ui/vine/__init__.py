"""How the markets are joined."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "A vine builds the joint law from pairs. The first tree joins markets. Each later tree joins "
    "the edges of the one before, and holds what is left between two markets once those that they "
    "share are known. So only the first tree's figures are a pair's own.",
    r"c(u) = \prod_{\text{edges}} c_{ij \mid D}\big(F(u_i \mid u_D),\, F(u_j \mid u_D)\big)",
    "Aas and others (2009); Dißmann and others (2013)",
)

"""Each market's extremes."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "Beyond each threshold, residuals follow a generalised Pareto law, which reaches past the "
    "worst {day} seen. A shape ξ above zero is a heavy tail. A wider tail gives more {days} to "
    "fit, but less extreme ones.",
    r"P(z - u > x \mid z > u) = (1 + \xi x/\beta)^{-1/\xi}",
    "McNeil and Frey (2000)",
)

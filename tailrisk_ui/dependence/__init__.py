"""How markets move together."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "λ(q) is the chance that one market has one of its worst {days} when another does. {Days} are "
    "ranked by their residuals, so shared volatility is already taken out. The vine builds the "
    "joint law from pairs; above its first tree they are conditional on other markets.",
    r"\lambda(q) = P(V \le q \mid U \le q) = C(q, q)/q",
    "Aas and others (2009); Patton (2006)",
)

"""The prices and returns that go in."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "Every model sees log returns in percent, or the plain changes of yields and spreads. "
    "The alignment says what becomes of dates that "
    "some markets lack. {Days} right of the dotted line are the backtest's. Odd prices are "
    "flagged, and never repaired.",
    r"r_t = 100 \log(P_t / P_{t-1})",
    "Eo (2025)",
)

"""Forecasts against what happened."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "Each period is forecast from earlier ones only. A good VaR is breached about as often as it "
    "says, and not in clusters. **Not rejected** is no proof: a short test misses much. "
    "CoVaR is judged on the {days} when one market is beyond its VaR: the other's return should "
    "then rank, on average, in the middle of what was forecast for such a {day}.",
    r"LR = 2\log\frac{\hat p^{x}(1-\hat p)^{T-x}}{p^{x}(1-p)^{T-x}} \sim \chi^2_1",
    "Kupiec (1995); Christoffersen (1998)",
)

"""The next period's risk."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "The bars are simulated losses for the next {day}. **VaR** is the loss exceeded on only a "
    "small share of {days}, and **ES** the average loss on those {days}. Trust them only as far as "
    "they have held: a cross marks each {day} that lost more than its VaR. The Backtest page has "
    "the tests and the rivals.",
    r"P(L > \mathrm{VaR}_c) = 1 - c \qquad \mathrm{ES}_c = E[L \mid L > \mathrm{VaR}_c]",
    "Eo (2025)",
)

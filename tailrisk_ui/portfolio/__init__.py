"""What is held, and what could be."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "A holding's part in ES is its average loss on the portfolio's worst days, and the parts "
    "sum to ES. Longer horizons follow volatility along simulated paths. Money is the "
    "portfolio's value times the log loss.",
    r"\mathrm{ES} = \sum_i w_i\,E[L_i \mid L > \mathrm{VaR}]",
    "Park and Lee (2022)",
)

"""What is held, and what could be."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "A market's part in ES is its average loss in the portfolio's worst scenarios, and the parts "
    "sum to ES. A currency's part is what its moves add there. Longer horizons follow volatility "
    "along simulated paths. Money comes from revaluing every position. Percent figures are of the "
    "portfolio's value; for holdings, of their gross value.",
    r"\mathrm{ES} = \sum_i w_i\,E[L_i \mid L > \mathrm{VaR}]",
    "Park and Lee (2022)",
)

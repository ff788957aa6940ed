"""How to read each page, as Markdown, with its formula and source."""

from typing import NamedTuple


class Guide(NamedTuple):
    text: str
    formula: str
    source: str


GUIDES = {
    "Overview": Guide(
        "The bars are simulated losses for the next day. **VaR** is the loss exceeded on only a "
        "small share of days, and **ES** the average loss on those days. Trust them only as far as "
        "the Backtest page does.",
        r"P(L > \mathrm{VaR}_c) = 1 - c \qquad \mathrm{ES}_c = E[L \mid L > \mathrm{VaR}_c]",
        "Eo (2025)",
    ),
    "Data": Guide(
        "Every model sees log returns in percent, on dates that all markets share. Days right of "
        "the dotted line are the backtest's. Odd prices are flagged, and never repaired.",
        r"r_t = 100 \log(P_t / P_{t-1})",
        "Eo (2025)",
    ),
    "Volatility": Guide(
        "Large moves come in clusters. The filter follows their size, so that what is left, the "
        "residual z, looks alike on every day. In the GJR model, falls add more than rises.",
        r"\sigma_t^2 = \omega + (\alpha + \gamma 1_{e<0})\,e_{t-1}^2 + \beta \sigma_{t-1}^2"
        r"\qquad z_t = e_t/\sigma_t",
        "Glosten, Jagannathan and Runkle (1993)",
    ),
    "Tails": Guide(
        "Beyond each threshold, residuals follow a generalised Pareto law, which reaches past the "
        "worst day seen. A shape ξ above zero is a heavy tail. A wider tail gives more days to "
        "fit, but less extreme ones.",
        r"P(z - u > x \mid z > u) = (1 + \xi x/\beta)^{-1/\xi}",
        "McNeil and Frey (2000)",
    ),
    "Dependence": Guide(
        "λ(q) is the chance that one market has one of its worst days when another does. Days are "
        "ranked by their residuals, so shared volatility is already taken out. The vine builds the "
        "joint law from pairs; above its first tree they are conditional on other markets.",
        r"\lambda(q) = P(V \le q \mid U \le q) = C(q, q)/q",
        "Aas and others (2009); Patton (2006)",
    ),
    "Spillover": Guide(
        "CoVaR is the VaR of the column's market on a day when the row's market is in distress. "
        "It shows what goes together, and not what causes what.",
        r"P(L_j > \mathrm{CoVaR} \mid L_i \ge \mathrm{VaR}_i) = 1 - c",
        "Adrian and Brunnermeier (2016); Girardi and Ergün (2013)",
    ),
    "Backtest": Guide(
        "Each day is forecast from earlier days only. A good VaR is breached about as often as it "
        "says, and not in clusters. **Not rejected** is no proof: a short test misses much.",
        r"LR = 2\log\frac{\hat p^{x}(1-\hat p)^{T-x}}{p^{x}(1-p)^{T-x}} \sim \chi^2_1",
        "Kupiec (1995); Christoffersen (1998)",
    ),
    "Portfolio": Guide(
        "A holding's part in ES is its average loss on the portfolio's worst days, and the parts "
        "sum to ES. Longer horizons follow volatility along simulated paths. Money is the "
        "portfolio's value times the log loss.",
        r"\mathrm{ES} = \sum_i w_i\,E[L_i \mid L > \mathrm{VaR}]",
        "Park and Lee (2022)",
    ),
}

import numpy as np
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_data import date_text
from tailrisk_ui.charts.checks import histogram
from tailrisk_ui.models import describe_basis
from tailrisk_ui.overview.tables import forecast_with_money
from tailrisk_ui.portfolio.words import amount, whole
from tailrisk_ui.style import FAINT, LOWER, figure, mark_x
from tailrisk_ui.units import percent
from tailrisk_ui.view import view


def describe_forecast(fit: Fit) -> str:
    level, var, es = fit.forecast.iloc[-1][["level", "var", "es"]]
    beyond, expected = f"{var:.2f}% of its value", f"{es:.2f}%"
    if fit.study.holdings:
        money = forecast_with_money(fit).iloc[-1]
        beyond = f"{amount(fit, money['var_money'])} ({var:.2f}% of its gross value)"
        expected = f"{amount(fit, money['es_money'])} ({expected})"
    when = "On the trading day" if fit.period == "day" else f"In the {fit.period}"
    text = (
        f"{when} after {date_text(fit.returns.dates[-1])}, the portfolio has a "
        f"{percent(1 - level)} chance of losing more than {beyond}. If it does, expect a loss of "
        f"{expected}."
    )
    if fit.returns.calendar and len(fit.assets) > 1:
        text += " The forecast assumes that all markets trade."
    return text


@view(
    "loss-distribution",
    lambda fit: f"The next {fit.period}'s loss",
    sentence=describe_forecast,
    note=lambda fit: describe_basis(fit.tomorrow),
)
def loss_distribution(fit: Fit) -> go.Figure:
    losses, risk = -fit.tomorrow.next_day.portfolio(fit.book), fit.forecast
    reach = max(1.3 * risk["es"].max(), np.quantile(losses, 0.998))
    centres, shares = histogram(losses, 90, np.quantile(losses, 0.001), reach)
    bars = go.Bar(
        x=centres,
        y=shares,
        marker_color=np.where(centres > risk["var"].min(), LOWER, FAINT).tolist(),
        hovertemplate="Loss %{x:.2f}%: %{y:.2f}% of scenarios<extra></extra>",
    )
    axis = f"The next {fit.period}'s loss (% of {whole(fit)})"
    chart = figure([bars], axis, "Share of scenarios (%)", 300, bargap=0.05)
    for row, (level, var) in enumerate(zip(risk["level"], risk["var"], strict=True)):
        mark_x(chart, var, f" VaR {percent(level)}", LOWER, row)
    level, es = risk.iloc[-1][["level", "es"]]
    mark_x(chart, es, f" ES {percent(level)}", LOWER, len(risk))
    for row, mark in enumerate(chart.layout.shapes):
        mark.y1 = 1 - row / 10  # each line ends at its own label, and so crosses no other
    return chart

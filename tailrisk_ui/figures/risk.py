"""Tomorrow's losses, and spillover between markets."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core.risk.analysis import Fit
from tailrisk_ui.figures.matrix import matrix_chart
from tailrisk_ui.figures.style import FAINT, LOWER, figure, mark_x
from tailrisk_ui.words.units import percent


def loss_distribution(fit: Fit) -> go.Figure:
    losses, risk = -fit.portfolio_scenarios, fit.forecast
    reach = max(1.3 * risk["es"].max(), np.quantile(losses, 0.998))
    counts, edges = np.histogram(losses, 90, (np.quantile(losses, 0.001), reach))
    centres = (edges[1:] + edges[:-1]) / 2
    bars = go.Bar(
        x=centres,
        y=100 * counts / len(losses),
        marker_color=np.where(centres > risk["var"].min(), LOWER, FAINT).tolist(),
        hovertemplate="Loss %{x:.2f}%: %{y:.2f}% of scenarios<extra></extra>",
    )
    chart = figure(
        [bars], "Portfolio loss on the next day (%)", "Share of scenarios (%)", bargap=0.05
    )
    for row, (level, var) in enumerate(zip(risk["level"], risk["var"], strict=True)):
        mark_x(chart, var, f" VaR {percent(level)}", LOWER, 2 * row)
    return mark_x(
        chart, risk["es"].iloc[-1], f" ES {percent(risk['level'].iloc[-1])}", LOWER, 2 * len(risk)
    )


def covar_matrix(rows: pd.DataFrame, names: tuple[str, ...]) -> go.Figure:
    """Each cell gives the target's CoVaR, and is shaded by how far that exceeds its VaR."""
    rise = np.full((len(names), len(names)), np.nan)
    labels = [[""] * len(names) for _ in names]
    for row in rows.itertuples():
        i, j = names.index(row.source), names.index(row.target)
        rise[i, j] = row.percent_covar
        labels[i][j] = f"<b>{row.covar:.2f}%</b><br>{row.percent_covar:+.0f}% on VaR"
    return matrix_chart(rise, labels, names, "Rise over VaR (%)", ("Target", "Source in distress"))

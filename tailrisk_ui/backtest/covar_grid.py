"""The CoVaR test of all pairs, in one picture."""

import numpy as np
import plotly.graph_objects as go

from tailrisk_core import Backtest
from tailrisk_core.dependence.clusters import clustered_order
from tailrisk_core.evaluation import verdicts
from tailrisk_core.evaluation.verdicts import NEEDS_RERUN, REJECTED, TOO_FEW, PairFinding
from tailrisk_ui.backtest.tables import at_level
from tailrisk_ui.charts.matrix import MOST_LABELLED, matrix_chart
from tailrisk_ui.style import INK, LOWER, PAPER, UPPER, click_targets, text
from tailrisk_ui.view import view

_MARKS = {REJECTED: "✗", TOO_FEW: "?", NEEDS_RERUN: "?"}


def _hover(result: Backtest, found: PairFinding) -> str:
    source, target = text(result.assets[found.source]), text(result.assets[found.target])
    figures = f"Mean rank {found.mean:.0%}, corrected p {found.p_value:.3f}<br>"
    return (
        f"{target}, on {source}'s distress {result.period}s ({found.days})<br>"
        f"{'' if np.isnan(found.mean) else figures}{found.outcome.capitalize()}"
    )


@view(
    "covar-grid",
    at_level("CoVaR of all pairs"),
    note="A cell is the mean rank of the column's return within its forecast, on the days when the "
    "row was in distress. A right model gives about 50%; less means that it fared worse than "
    "forecast. ✗ is rejected at 5% after Holm's correction for all pairs and levels, and ? has "
    f"under {verdicts.FEWEST_DISTRESS_DAYS} such days.",
)
def covar_grid(result: Backtest, level: int) -> go.Figure:
    count, distress = len(result.assets), result.study.distress_levels[level]
    order = clustered_order(result.realised[:, 1:].T)
    place, names = np.argsort(order), tuple(result.assets[i] for i in order)
    found = [x for x in verdicts.covar_findings(result, "study") if x.distress_level == distress]
    rows, columns = place[[x.source for x in found]], place[[x.target for x in found]]
    means, labels = np.full((count, count), np.nan), np.full((count, count), "", dtype=object)
    means[rows, columns] = [100 * x.mean for x in found]
    marks = [_MARKS.get(x.outcome, "") for x in found]
    labels[rows, columns] = [
        mark if np.isnan(x.mean) else f"{x.mean:.0%} {mark}".strip()
        for x, mark in zip(found, marks, strict=True)
    ]
    axes = ("Market whose return is tested", "Market in distress")
    chart = matrix_chart(means, labels.tolist(), names, "Mean rank (%)", 100, axes)
    chart.update_traces(colorscale=[LOWER, PAPER, UPPER], hoverinfo="skip")
    pairs, hovers = [(x.source, x.target) for x in found], [_hover(result, x) for x in found]
    cells = click_targets(columns, rows, pairs, min(40, 260 / count), hovers)
    if count > MOST_LABELLED:  # numbers no longer fit, but a verdict must not rest on colour
        cells.update(mode="markers+text", text=marks, textfont={"color": INK, "size": 14})
        chart.update_layout(height=460).update_xaxes(tickangle=-90)
    chart.add_trace(cells).update_xaxes(range=[-0.5, count - 0.5], side="top")
    return chart.update_yaxes(autorange=False, range=[count - 0.5, -0.5])

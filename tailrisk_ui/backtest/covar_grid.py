"""The CoVaR test of many pairs in one picture: a grid of all, or a ranking of some."""

import numpy as np
import plotly.graph_objects as go

from tailrisk_core import Backtest
from tailrisk_core.dependence import clustered_order
from tailrisk_core.evaluation import NEEDS_RERUN, REJECTED, TOO_FEW, PairFinding, verdicts
from tailrisk_ui.backtest.tables import at_level, worst_first
from tailrisk_ui.backtest.words import pair_names
from tailrisk_ui.charts.matrix import MOST_LABELLED, matrix_chart
from tailrisk_ui.style import FAINT, INK, LOWER, PAPER, UPPER, click_targets, figure, short, text
from tailrisk_ui.view import View, view

_MARKS = {REJECTED: "✗", TOO_FEW: "?", NEEDS_RERUN: "?"}
_MOST_RANKED = 12


def _hover(result: Backtest, found: PairFinding) -> str:
    source, target = map(text, pair_names(result, found.source, found.target))
    figures = f"Mean rank {found.mean:.0%}, corrected p {found.p_value:.3f}<br>"
    return (
        f"{target}, on {source}'s distress {result.period}s ({found.days})<br>"
        f"{'' if np.isnan(found.mean) else figures}{found.outcome.capitalize()}"
    )


@view(
    "covar-grid",
    at_level("CoVaR of all pairs"),
    note="A cell is the mean rank of the column's return within its forecast, on the {days} when "
    "the row was in distress. A right model gives about 50%; less means that it fared worse than "
    "forecast. ✗ is rejected at 5% after Holm's correction for all pairs and levels, and ? has "
    f"under {verdicts.FEWEST_DISTRESS_DAYS} such {{days}}.",
)
def covar_grid(result: Backtest, level: int) -> go.Figure:
    count, order = len(result.assets), clustered_order(result.realised[:, 1:].T)
    place, names = np.argsort(order), tuple(result.assets[i] for i in order)
    distress = result.study.distress_levels[level]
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


def _bar_label(found: PairFinding) -> str:
    mark = _MARKS.get(found.outcome, "")
    return f"{found.mean:.0%} {mark}" if found.days else mark


@view(
    "covar-ranking",
    at_level("CoVaR of the worst pairs"),
    note=f"Up to {_MOST_RANKED} pairs, the most clearly too low first. A bar ends at the mean "
    "rank of the second's return within its forecast, on the {days} when the first was in "
    "distress. A right model gives about 50%, but the worst of many lie lower by chance. ✗ is "
    "rejected at 5% after Holm's correction for all pairs and levels, and ? has under "
    f"{verdicts.FEWEST_DISTRESS_DAYS} such {{days}}.",
)
def covar_ranking(result: Backtest, level: int) -> go.Figure:
    found = worst_first(result, level)[:_MOST_RANKED]
    names, rows = ("Portfolio", *result.assets), list(range(len(found)))
    means = np.nan_to_num([100 * x.mean for x in found], nan=50)
    hovers = [_hover(result, x) for x in found]
    bars = go.Bar(
        x=means - 50,
        y=rows,
        base=50,
        orientation="h",
        marker_color=[LOWER if x.outcome == REJECTED else FAINT for x in found],
        text=[_bar_label(x) for x in found],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    pairs = [(x.source, x.target) for x in found]
    cells = click_targets((means + 50) / 2, np.array(rows), pairs, 20, hovers)
    chart = figure([bars, cells], "Mean rank (%)", "", 400).update_layout(showlegend=False)
    labels = [
        f"{short(names[1 + source])} and {short(names[1 + target])}" for source, target in pairs
    ]
    chart.update_xaxes(range=[-12, 112], tickvals=[0, 25, 50, 75, 100])
    return chart.update_yaxes(
        tickvals=rows,
        ticktext=labels,
        automargin=True,
        range=[len(rows) - 0.5, -0.5],
        showgrid=False,
    )


def covar_picture(result: Backtest, level: int) -> View:
    return (covar_ranking if result.chosen else covar_grid)(result, level)

"""Tomorrow's losses, and spillover between markets."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk.analysis import Fit
from tailrisk_ui.figures.matrix import matrix_chart
from tailrisk_ui.figures.style import (
    FAINT,
    INK,
    LOWER,
    MODEL,
    NEUTRAL,
    PAPER,
    asset_colour,
    figure,
    line,
    mark_x,
    text,
)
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
        [bars],
        f"Portfolio loss on the next {fit.study.period} (%)",
        "Share of scenarios (%)",
        bargap=0.05,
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
    unit = " on VaR" if len(names) <= 6 else ""
    for row in rows.itertuples():
        i, j = names.index(row.source), names.index(row.target)
        rise[i, j] = row.percent_covar
        labels[i][j] = f"<b>{row.covar:.2f}%</b><br>{row.percent_covar:+.0f}%{unit}"
    largest = max(1.15 * rows["percent_covar"].max(), 100)
    return matrix_chart(
        rise, labels, names, "Rise over VaR (%)", largest, ("Target", "Source in distress")
    )


def spillover_network(rows: pd.DataFrame, names: tuple[str, ...]) -> go.Figure:
    """Markets on a ring, with an arrow for each spillover."""
    places = dict(
        zip(names, 1j * np.exp(-2j * np.pi * np.arange(len(names)) / len(names)), strict=True)
    )
    arrows = rows[rows["percent_covar"] > 0]
    notes, box = [], {"showarrow": False, "bgcolor": PAPER, "borderpad": 4, "font": {"color": INK}}
    for row in arrows.itertuples():
        begin, end = places[row.source], places[row.target]
        along = (end - begin) / abs(end - begin)
        begin, end = begin + along * (0.17 + 0.04j), end + along * (-0.17 + 0.04j)
        share = row.percent_covar / arrows["percent_covar"].max()
        notes.append(
            {"x": end.real, "y": end.imag, "ax": begin.real, "ay": begin.imag, "text": ""}
            | {"axref": "x", "ayref": "y", "arrowhead": 2, "arrowsize": 0.8, "arrowcolor": LOWER}
            | {"arrowwidth": 1 + 4 * share**2, "opacity": 0.35 + 0.6 * share}
        )
        if len(names) <= 6:
            at = begin + 0.3 * (end - begin) + 0.09j * along
            notes.append(
                {
                    "x": at.real,
                    "y": at.imag,
                    "text": f"+{row.percent_covar:.0f}%",
                    "showarrow": False,
                }
            )
    for i, (name, at) in enumerate(places.items()):
        frame = {"bordercolor": asset_colour(i), "borderwidth": 3}
        notes.append(box | frame | {"x": at.real, "y": at.imag, "text": f"<b>{text(name)}</b>"})
    chart = figure([], height=420 if len(names) <= 6 else 640, annotations=notes, margin_t=10)
    return chart.update_xaxes(visible=False, range=[-1.6, 1.6]).update_yaxes(
        visible=False, range=[-1.15, 1.15]
    )


def stress_chart(fit: Fit, name: str) -> go.Figure:
    usual, stressed = fit.by_target(fit.next_day.scenarios)[name], fit.stress_scenarios[name]
    ends = np.quantile(np.concatenate((usual[::4], stressed)), [0.002, 0.998])
    traces = []
    for label, colour, returns in (("Unstressed", NEUTRAL, usual), ("Stressed", LOWER, stressed)):
        counts, edges = np.histogram(returns, 70, tuple(ends))
        traces.append(
            line(
                (edges[1:] + edges[:-1]) / 2,
                100 * counts / len(returns),
                label,
                colour,
                fill="tozeroy",
            )
        )
    return figure(
        traces, f"Next {fit.study.period}'s return of {name} (%)", "Share of scenarios (%)", 300
    )


def share_bars(names: tuple[str, ...], shares: dict[str, Array]) -> go.Figure:
    bars = [
        go.Bar(
            x=np.arange(len(names)),
            y=100 * np.asarray(values),
            name=label,
            marker_color=colour,
            texttemplate="%{y:.0f}%",
            textposition="outside",
            cliponaxis=False,
        )
        for (label, values), colour in zip(
            shares.items(), (FAINT, LOWER if "Share of ES" in shares else MODEL), strict=True
        )
    ]
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(text, names))}
    return figure(bars, y="Percent", height=280).update_xaxes(**ticks)


def race_chart(dates: Array, returns: dict[str, Array]) -> go.Figure:
    traces = [
        line(dates, x.cumsum(), name, colour)
        for (name, x), colour in zip(returns.items(), (MODEL, NEUTRAL), strict=True)
    ]
    return figure(traces, y="Cumulative log return (%)", height=300)

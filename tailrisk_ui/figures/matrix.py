from itertools import permutations

import numpy as np
import plotly.graph_objects as go

from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_core.numerics.arrays import Array
from tailrisk_ui.figures.style import INK, LOWER, PAPER, click_targets, figure, side_colour, text

_MOST_LABELLED = 12


def matrix_chart(
    values: Array,
    labels: list[list[str]],
    names: tuple[str, ...],
    unit: str,
    largest: float,
    axes: tuple[str, str] = ("", ""),
    colour: str = LOWER,
) -> go.Figure:
    """A heat map of assets against assets. Labels go in the cells while they fit, and on hover."""
    count = len(names)
    heat = go.Heatmap(
        z=values,
        text=labels,
        texttemplate="%{text}" if count <= _MOST_LABELLED else None,
        textfont={"color": INK, "size": 13 if count <= 6 else 10},
        hovertext=[
            [f"{text(row)} → {text(column)}<br>{labels[i][j]}" for j, column in enumerate(names)]
            for i, row in enumerate(names)
        ],
        hoverinfo="text",
        hoverongaps=False,
        colorscale=[PAPER, colour],
        zmin=0,
        zmax=largest,
        colorbar={"title": {"text": unit, "side": "right"}, "thickness": 12},
        xgap=3,
        ygap=3,
    )
    ticks = {"tickvals": list(range(count)), "ticktext": list(map(text, names)), "showgrid": False}
    chart = figure([heat], *axes, height=max(330, 90 + 36 * min(count, 20)), margin_t=10)
    angle = -90 if count > 16 else -30 if count > 8 else None
    return chart.update_xaxes(**ticks, tickangle=angle).update_yaxes(**ticks, autorange="reversed")


def tail_matrix_chart(matrix: TailMatrix, names: tuple[str, ...], side: str) -> go.Figure:
    count, k = len(names), ("lower", "upper").index(side)
    others = ~np.eye(count, dtype=bool)
    model, missed = matrix.model.value[k], matrix.missed[k]
    seen, low, high = (part[k] for part in matrix.data[:3])
    labels, hover = [[""] * count for _ in names], []
    cells = list(permutations(range(count), 2))
    for i, j in cells:
        value = f"<b>{model[i, j]:.0%}{' ≠' * bool(missed[i, j])}</b>"
        data = f"{100 * seen[i, j]:.0f} ({100 * low[i, j]:.0f}–{100 * high[i, j]:.0f})"
        labels[i][j] = (
            f"{value}<br>{data}"
            if count <= 4 or 6 < count <= _MOST_LABELLED
            else f"{value}<br>{100 * seen[i, j]:.0f}"
        )
        hover.append(f"{text(names[i])} – {text(names[j])}<br>Model {value}, seen {data}")
    largest = max(1.25 * matrix.model.value[:, others].max(), 0.35)  # weak pairs stay pale
    chart = matrix_chart(
        np.where(others, model, np.nan),
        labels,
        names,
        "",
        colour=side_colour(side),
        largest=largest,
    )
    if count > _MOST_LABELLED:
        brief = [
            [f"{100 * model[i, j]:.0f}{'≠' * bool(missed[i, j])}" * (i != j) for j in range(count)]
            for i in range(count)
        ]
        chart.update_traces(text=brief, texttemplate="%{text}" if count <= 25 else None)
    chart.update_traces(showscale=False, hoverinfo="skip")
    rows, columns = np.array(cells).T
    chart.add_trace(
        click_targets(columns, rows, [list(x) for x in cells], 44 if count <= 6 else 24, hover)
    )
    title = {
        "text": "Both fall" if side == "lower" else "Both rise",
        "font": {"size": 14},
        "y": 0.98,
    }
    chart.update_layout(title=title, margin_t=28, height=max(270, 110 + 34 * min(count, 20)))
    return chart.update_xaxes(range=[-0.5, count - 0.5]).update_yaxes(
        range=[count - 0.5, -0.5], autorange=False
    )

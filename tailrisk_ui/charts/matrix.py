from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tailrisk_engine.numerics import Array
from tailrisk_ui.style import INK, LOWER, PAPER, figure, short, text

MOST_LABELLED = 8
_MOST_NAMES = 50  # along an axis


def large_matrix_chart(
    values: Array,
    beside: Array,
    names: Sequence[str],
    order: Sequence[int],
    hover: str,
    **look: Any,
) -> go.Figure:
    """The browser fills in `hover` from the cell's value, z, and the `customdata` beside it."""
    count, cells, labels = len(names), np.ix_(order, order), [text(names[i]) for i in order]
    heat = go.Heatmap(
        x=labels,
        y=labels,
        z=values[cells].astype("f4"),
        customdata=beside[cells].astype("f4"),
        hovertemplate=f"%{{y}} – %{{x}}<br>{hover}<extra></extra>",
        hoverongaps=False,
        zmin=0,
        colorbar={"thickness": 12, "tickformat": ".0%", "len": 0.5, "y": 1, "yanchor": "top"},
        **look,
    )
    step = -(-count // _MOST_NAMES)
    axis = {"type": "category", "dtick": step, "tickfont_size": 11, "showgrid": False}
    axis["labelalias"] = {text(x): short(x) for x in names if short(x) != text(x)}
    chart = figure([heat], height=110 + 14 * -(-count // step), margin_t=10)
    chart.update_xaxes(**axis, tickangle=-90, side="top")
    return chart.update_yaxes(**axis, autorange="reversed")


def describe_names(count: int) -> str:
    step = -(-count // _MOST_NAMES)
    return f" One market in {step} is named on the axes." if step > 1 else ""


def matrix_chart(
    values: Array,
    labels: list[list[str]],
    names: tuple[str, ...],
    unit: str,
    largest: float,
    axes: tuple[str, str] = ("", ""),
    colour: str = LOWER,
    order: Sequence[int] | None = None,
) -> go.Figure:
    """A heat map of assets against assets. Labels go in the cells while they fit, and on hover."""
    count = len(names)
    if order is not None:
        values, names = values[np.ix_(order, order)], tuple(names[i] for i in order)
        labels = [[labels[i][j] for j in order] for i in order]
    heat = go.Heatmap(
        z=values,
        text=labels,
        texttemplate="%{text}" if count <= MOST_LABELLED else None,
        textfont={"color": INK, "size": 13 if count <= 6 else 10},
        hovertext=[
            [f"{text(row)} – {text(x)}<br>{labels[i][j]}" for j, x in enumerate(names)]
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
    ticks = {"tickvals": list(range(count)), "ticktext": list(map(short, names)), "showgrid": False}
    chart = figure([heat], *axes, height=max(330, 90 + 36 * min(count, 20)), margin_t=10)
    angle = -90 if count > 16 else -30 if count > 8 else None
    return chart.update_xaxes(**ticks, tickangle=angle).update_yaxes(**ticks, autorange="reversed")

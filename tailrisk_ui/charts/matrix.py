from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from tailrisk_core.numerics.arrays import Array
from tailrisk_ui.style import INK, LOWER, PAPER, figure, text

MOST_LABELLED = 8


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
    ticks = {"tickvals": list(range(count)), "ticktext": list(map(text, names)), "showgrid": False}
    chart = figure([heat], *axes, height=max(330, 90 + 36 * min(count, 20)), margin_t=10)
    angle = -90 if count > 16 else -30 if count > 8 else None
    return chart.update_xaxes(**ticks, tickangle=angle).update_yaxes(**ticks, autorange="reversed")

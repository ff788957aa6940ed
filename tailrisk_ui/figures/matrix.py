import numpy as np
import plotly.graph_objects as go

from tailrisk_core.numerics.arrays import Array
from tailrisk_ui.figures.style import INK, LOWER, PAPER, figure, text

_MOST_LABELLED = 12


def matrix_chart(
    values: Array,
    labels: list[list[str]],
    names: tuple[str, ...],
    unit: str,
    axes: tuple[str, str] = ("", ""),
    colour: str = LOWER,
    largest: float | None = None,
) -> go.Figure:
    """A heat map of assets against assets. Labels go in the cells while they fit, and on hover."""
    count = len(names)
    heat = go.Heatmap(
        z=values,
        text=labels,
        texttemplate="%{text}" if count <= _MOST_LABELLED else None,
        textfont={"color": INK, "size": 14 if count <= 6 else 10},
        hovertext=[
            [f"{text(row)} → {text(column)}<br>{labels[i][j]}" for j, column in enumerate(names)]
            for i, row in enumerate(names)
        ],
        hoverinfo="text",
        hoverongaps=False,
        colorscale=[PAPER, colour],
        zmin=0,
        zmax=largest or max(float(np.nanmax(values)) * 1.15, 1e-9),
        colorbar={"title": {"text": unit, "side": "right"}, "thickness": 12},
        xgap=3,
        ygap=3,
    )
    ticks = {"tickvals": list(range(count)), "ticktext": list(map(text, names)), "showgrid": False}
    chart = figure([heat], *axes, height=max(330, 90 + 36 * min(count, 20)), margin_t=10)
    return chart.update_xaxes(**ticks).update_yaxes(**ticks, autorange="reversed")

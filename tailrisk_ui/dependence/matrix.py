from itertools import permutations

import numpy as np
import plotly.graph_objects as go

from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_ui.charts.matrix import MOST_LABELLED, matrix_chart
from tailrisk_ui.style import click_targets, side_colour, text
from tailrisk_ui.units import percent
from tailrisk_ui.view import view


@view(
    lambda _, __, side: f"{side}-matrix",
    lambda matrix, _, side: f"The {side} λ({percent(matrix.q)})",
    note="Each cell gives the model in bold, and where there is room the data with their 95% "
    "interval. ≠ marks a pair that the model misses.",
)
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
        roomy = count <= 4 or 6 < count <= MOST_LABELLED
        labels[i][j] = f"{value}<br>{data}" if roomy else f"{value}<br>{100 * seen[i, j]:.0f}"
        hover.append(f"{text(names[i])} – {text(names[j])}<br>Model {value}, seen {data}")
    largest = max(1.25 * matrix.model.value[:, others].max(), 0.35)  # weak pairs stay pale
    values = np.where(others, model, np.nan)
    chart = matrix_chart(values, labels, names, "", largest, colour=side_colour(side))
    if count > MOST_LABELLED:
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
    words = "Both fall" if side == "lower" else "Both rise"
    title = {"text": words, "font": {"size": 14}, "y": 0.98}
    chart.update_layout(title=title, margin_t=28, height=max(270, 110 + 34 * min(count, 20)))
    chart.update_xaxes(range=[-0.5, count - 0.5])
    return chart.update_yaxes(range=[count - 0.5, -0.5], autorange=False)

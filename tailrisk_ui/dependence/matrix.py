from itertools import permutations

import numpy as np
import plotly.graph_objects as go

from tailrisk_core.analysis import FittedModel
from tailrisk_core.dependence import clustered_order
from tailrisk_ui import shown
from tailrisk_ui.charts.matrix import (
    MOST_LABELLED,
    describe_names,
    large_matrix_chart,
    matrix_chart,
)
from tailrisk_ui.dependence.tables import misses
from tailrisk_ui.models import the_next
from tailrisk_ui.style import PAPER, click_targets, side_colour, text
from tailrisk_ui.units import percent
from tailrisk_ui.view import view

# Up to this many markets, a cell has this label and the note says so.
_CELLS = {
    4: (
        "{model}<br>{seen} ({interval})",
        "Each cell gives the model in bold, then the data with their 95% interval.",
    ),
    6: ("{model}<br>{seen}", "Each cell gives the model in bold, then the data."),
    MOST_LABELLED: ("{model}", "Each cell gives the model; hover for the data."),
}
_COLOUR_ONLY = "", "Colour gives the model; hover for its figure and the data's."


def _cell(model: FittedModel) -> tuple[str, str]:
    return next((x for most, x in _CELLS.items() if len(model.assets) <= most), _COLOUR_ONLY)


def _explain(model: FittedModel, *_: object) -> str:
    order = " Markets that move together are neighbours." if len(model.assets) > 2 else ""
    gaps = ""
    if model.moves:
        gaps = (
            f" The model is for {the_next(model.period)} alone and the data are the whole "
            "window's, so they may differ."
        )
    if shown.too_many(model.assets):
        return f"{_COLOUR_ONLY[1]}{gaps}{order}{describe_names(len(model.assets))}"
    return f"{_cell(model)[1]}{gaps or ' ≠ marks a pair that the model misses.'}{order}"


@view(
    lambda _, side: f"{side}-matrix",
    lambda model, side: f"The {side} λ({percent(model.study.crash_share)})",
    note=_explain,
)
def tail_matrix_chart(model: FittedModel, side: str) -> go.Figure:
    matrix = model.tail_matrix
    names, count, k = model.assets, len(model.assets), ("lower", "upper").index(side)
    others, order = ~np.eye(count, dtype=bool), clustered_order(model.uniforms - 0.5)
    value, missed = matrix.model.value[k], misses(model)[k]
    seen, low, high = (part[k] for part in matrix.data[:3])
    if shown.too_many(model.assets):
        values, about = np.where(others, value, np.nan), "Model %{z:.0%}, seen %{customdata:.0%}"
        look = {"colorscale": [PAPER, side_colour(side)], "zmax": max(value[others].max(), 0.35)}
        return large_matrix_chart(values, seen, names, order, about, **look)
    labels, hover, label = [[""] * count for _ in names], [], _cell(model)[0]
    cells = list(permutations(range(count), 2))
    for i, j in cells:
        said = {
            "model": f"<b>{value[i, j]:.0%}{' ≠' * bool(missed[i, j])}</b>",
            "seen": f"{100 * seen[i, j]:.0f}",
            "interval": f"{100 * low[i, j]:.0f}–{100 * high[i, j]:.0f}",
        }
        labels[i][j] = label.format(**said) or "≠" * bool(missed[i, j])
        figures = "Model {model}, seen {seen}% ({interval})".format(**said)
        hover.append(f"{text(names[i])} – {text(names[j])}<br>{figures}")
    strongest = matrix.model.value[:, others].max()
    largest = max(1.25 * strongest if label else strongest, 0.35)  # weak pairs stay pale
    values, colour = np.where(others, value, np.nan), side_colour(side)
    chart = matrix_chart(values, labels, names, "", largest, colour=colour, order=order)
    chart.update_traces(
        texttemplate="%{text}", showscale=not label, colorbar_tickformat=".0%", hoverinfo="skip"
    )
    rows, columns = np.argsort(order)[np.array(cells).T]
    chart.add_trace(
        click_targets(columns, rows, [list(x) for x in cells], 44 if count <= 6 else 24, hover)
    )
    words = "Both fall" if side == "lower" else "Both rise"
    title = {"text": words, "font": {"size": 14}, "y": 0.98}
    chart.update_layout(title=title, margin_t=28, height=max(340, 150 + 20 * min(count, 32)))
    chart.update_xaxes(
        range=[-0.5, count - 0.5], tickangle=-90 if count > 12 else -45 * (count > 4)
    )
    return chart.update_yaxes(range=[count - 0.5, -0.5], autorange=False)

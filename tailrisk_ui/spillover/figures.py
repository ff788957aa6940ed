import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_ui.charts.checks import histogram
from tailrisk_ui.charts.matrix import matrix_chart
from tailrisk_ui.spillover.tables import horizon_of
from tailrisk_ui.style import INK, LOWER, NEUTRAL, PAPER, asset_colour, figure, line, text
from tailrisk_ui.units import percent
from tailrisk_ui.view import view

_ARROWS_EACH = 2


def describe_spillover(rows: pd.DataFrame, *_: object) -> str:
    worst = rows.loc[rows["percent_covar"].idxmax()]
    return (
        f"The strongest spillover runs from {worst.source} to {worst.target}: with {worst.source} "
        f"{worst.definition} its {percent(worst.source_level)} VaR, {worst.target}'s "
        f"one-{worst.period} {percent(worst.level)} VaR goes from {worst['var']:.2f}% to "
        f"{worst.covar:.2f}%."
    )


@view(
    "covar",
    lambda rows, _: f"CoVaR at {percent(rows['level'].iloc[0])}, for one {rows['period'].iloc[0]}",
    sentence=describe_spillover,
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


def _explain_network(rows: pd.DataFrame, names: tuple[str, ...]) -> str:
    drawn = _ARROWS_EACH * len(names)
    limit = f" Only the strongest {drawn} are drawn." * (drawn < len(rows))
    raised = f"one-{rows['period'].iloc[0]} VaR"
    return f"An arrow runs from a market in distress to one whose {raised} it raises.{limit}"


@view("network", note=_explain_network)
def spillover_network(rows: pd.DataFrame, names: tuple[str, ...]) -> go.Figure:
    """Markets on a ring, with an arrow for each spillover."""
    ring = 1j * np.exp(-2j * np.pi * np.arange(len(names)) / len(names))
    places = dict(zip(names, ring, strict=True))
    arrows = rows.nlargest(_ARROWS_EACH * len(names), "percent_covar").query("percent_covar > 0")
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
            label = f"+{row.percent_covar:.0f}%"
            notes.append({"x": at.real, "y": at.imag, "text": label, "showarrow": False})
    for i, (name, at) in enumerate(places.items()):
        frame = {"bordercolor": asset_colour(i), "borderwidth": 3}
        notes.append(box | frame | {"x": at.real, "y": at.imag, "text": f"<b>{text(name)}</b>"})
    chart = figure([], height=420 if len(names) <= 6 else 640, annotations=notes, margin_t=10)
    return chart.update_xaxes(visible=False, range=[-1.6, 1.6]).update_yaxes(
        visible=False, range=[-1.15, 1.15]
    )


@view("stress", "The portfolio under stress")
def stress_chart(fit: Fit, name: str) -> go.Figure:
    usual, stressed = fit.by_target(fit.horizon_scenarios)[name], fit.stress_scenarios[name]
    ends = np.quantile(np.concatenate((usual[::4], stressed)), [0.002, 0.998])
    traces = [
        line(*histogram(x, 70, *ends), label, colour, fill="tozeroy")
        for label, colour, x in (("Unstressed", NEUTRAL, usual), ("Stressed", LOWER, stressed))
    ]
    axis = f"Return of {name} over {horizon_of(fit)} (%)"
    return figure(traces, axis, "Share of scenarios (%)", 300)

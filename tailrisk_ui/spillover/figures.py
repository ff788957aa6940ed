import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.dependence import clustered_order
from tailrisk_ui.charts.matrix import matrix_chart
from tailrisk_ui.style import FAINT, LOWER, figure, short
from tailrisk_ui.units import OWN_UNIT, percent, sized
from tailrisk_ui.view import view

_BARS = 20


@view(
    "covar",
    lambda fit, rows: f"CoVaR at {percent(rows['level'].iloc[0])}, for one {fit.period}",
    note="Each cell is the column's VaR on a {day} when the row is in distress, shaded by how far "
    "that exceeds its usual VaR. Within one {day} neither market comes first: a cell differs from "
    "its mirror mainly because the two markets' own tails differ.",
)
def covar_matrix(fit: Fit, rows: pd.DataFrame) -> go.Figure:
    names = tuple(x for x in fit.assets if x in set(rows["source"]))
    rise = np.full((len(names), len(names)), np.nan)
    labels = [[""] * len(names) for _ in names]
    unit = " on VaR" if len(names) <= 6 else ""
    for row in rows.itertuples():
        i, j = names.index(row.source), names.index(row.target)
        rise[i, j] = row.percent_covar
        labels[i][j] = (
            f"<b>{sized(row.covar, fit.returns, row.target)}</b><br>{row.percent_covar:+.0f}%{unit}"
        )
    largest = max(1.15 * rows["percent_covar"].max(), 100)
    axes = "CoVaR of", "In distress"
    order = clustered_order(fit.returns.values.T[list(map(fit.assets.index, names))])
    scale = "Rise over VaR (%)"
    return matrix_chart(rise, labels, names, scale, largest, axes, order=order)


def _explain_bars(_: Fit, rows: pd.DataFrame, *__: object) -> str:
    return f"The first {_BARS} of the table's {len(rows)} rows are drawn." * (len(rows) > _BARS)


@view("covar-bars", note=_explain_bars)
def covar_bars(fit: Fit, rows: pd.DataFrame, by: str, title: str) -> go.Figure:
    """A pair of bars for each market in column `by`."""
    rows = rows[:_BARS]
    bars = [
        go.Bar(y=rows[column], name=label, marker_color=colour, yhoverformat=".2f")
        for column, label, colour in (("var", "Usual VaR", FAINT), ("covar", "CoVaR", LOWER))
    ]
    unit = f"% or {OWN_UNIT}" if fit.returns.changes and by == "target" else "%"
    ticks = {"tickvals": list(range(len(rows))), "ticktext": list(map(short, rows[by]))}
    return figure(bars, title, f"Loss ({unit})", 280).update_xaxes(**ticks, tickangle=-25)

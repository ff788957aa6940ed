"""Where a tail should begin, and how much that matters."""

from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.margins import Tail, ThresholdPath
from tailrisk_ui.formats import percent_of
from tailrisk_ui.style import LOWER, asset_colour, band, figure, line, mark_x, side_colour
from tailrisk_ui.units import percent
from tailrisk_ui.view import view


@view(
    note="Beyond a good threshold the mean excess is a straight line and the shape is steady. The "
    "suggestion is the largest share up to 20% whose GPD fits and whose shape every smaller "
    "share allows. Hill's estimate assumes a positive shape."
)
def threshold_charts(
    path: ThresholdPath, tail: Tail, suggested: float | None
) -> dict[str, go.Figure]:
    """Mean excess against the threshold, and Hill's and the GPD's shape against the share."""
    colour, sizes, charts = side_colour(tail.side), tail.sign * path.thresholds, {}
    for name, title, x, y, width in (
        ("mean_excess", "Mean excess", sizes, path.mean_excess, path.mean_excess_band),
        ("hill", "Hill's estimate of ξ", 100 * path.shares, path.hill, path.hill_band),
        ("shape_stability", "GPD shape ξ", 100 * path.shares, path.shape, path.shape_band),
    ):
        axis = "Size of the threshold" if name == "mean_excess" else "Share in the tail (%)"
        traces = [band(x, y - width, y + width, "95%", colour), line(x, y, title, colour)]
        chart = figure(traces, axis, title, 300, showlegend=False)
        mark_x(chart, float(np.interp(tail.share, path.shares, x)), " now", colour)
        if suggested:
            mark_x(chart, float(np.interp(suggested, path.shares, x)), " suggested", row=1)
        charts[name] = chart
    return charts


def _describe_sensitivity(fit: Fit, risk: pd.DataFrame, *_: object) -> str:
    top = risk[risk["level"] == (level := fit.study.levels[-1])]
    return (
        f"As every tail goes from {percent(top['share'].min())} to 20% of {fit.period}s, the "
        f"one-{fit.period} {percent(level)} VaR stays between {top['var'].min():.2f}% and "
        f"{top['var'].max():.2f}%, and its ES between {top['es'].min():.2f}% and "
        f"{top['es'].max():.2f}%.{percent_of(fit)}"
    )


@view(
    sentence=_describe_sensitivity,
    note="Bars give the simulation error. λ is history's, for the closest pairs, and a step in it "
    "means that another family was selected.",
)
def sensitivity_charts(fit: Fit, risk: pd.DataFrame, crashes: pd.DataFrame) -> dict[str, go.Figure]:
    chart = partial(figure, x="Share in each tail (%)", height=340, yaxis_rangemode="tozero")
    traces = []
    for i, (level, rows) in enumerate(risk.groupby("level")):
        for name, dash in (("var", "solid"), ("es", "dot")):
            error = {"array": rows[f"{name}_error"], "thickness": 1}
            label = f"{'VaR' if name == 'var' else 'ES'} {percent(level)}"
            colour = LOWER if level == risk["level"].max() else asset_colour(i + 3)
            traces.append(
                line(100 * rows["share"], rows[name], label, colour, 2, dash, error_y=error)
            )
    charts = {"risk_sensitivity": chart(traces, y="Portfolio loss (%)")}
    if len(crashes):
        pairs = enumerate(crashes.groupby("pair", sort=False))
        traces = [
            line(100 * x["share"], x["lambda"], pair, asset_colour(i)) for i, (pair, x) in pairs
        ]
        charts["dependence_sensitivity"] = chart(
            traces, y="Lower λ(1%) of each pair", showlegend=True, hoverlabel_namelength=-1
        )
    return {name: mark_x(x, 100 * fit.study.lower_tail, " now") for name, x in charts.items()}

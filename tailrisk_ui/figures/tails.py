"""The semi-parametric law of a margin."""

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from tailrisk_core.margins.margin import Margin
from tailrisk_core.numerics.arrays import Array
from tailrisk_ui.figures.checks import thinned
from tailrisk_ui.figures.style import (
    FAINT,
    LOWER,
    NEUTRAL,
    UPPER,
    asset_colour,
    dots,
    figure,
    line,
    mark_x,
)

_AXIS = "Standardised residual (standard deviations)"


def _law_chart(margin: Margin, log_view: bool) -> go.Figure:
    def height(p: Array) -> Array:
        return np.minimum(p, 1 - p) if log_view else p

    z, ranks = thinned(margin.filter.residuals)
    low, high, middle = z[0] - 0.3, z[-1] + 0.3, asset_colour(margin.filter.column)
    pieces = [("Fitted law", middle, low, high)]
    if tails := margin.tails:
        pieces = [
            ("Lower tail (GPD)", LOWER, low, tails.lower.threshold),
            ("Interior", middle, tails.lower.threshold, tails.upper.threshold),
            ("Upper tail (GPD)", UPPER, tails.upper.threshold, high),
        ]
    traces = [dots(z, height(ranks), "Observed", FAINT)]
    for name, colour, begin, end in pieces:
        grid = np.linspace(begin, end, 120)
        traces.append(line(grid, height(margin.law.cdf(grid)), name, colour, 2.5))
    if log_view:
        grid = np.linspace(-4.5, 4.5, 121)
        traces.append(line(grid, height(ndtr(grid)), "Normal", NEUTRAL, 1.2, "dash"))
    chart = figure(
        traces, _AXIS, "Chance of a larger move" if log_view else "Cumulative probability"
    )
    if tails:
        mark_x(chart, tails.lower.threshold, f"{tails.lower.threshold:.2f} ", LOWER, side="right")
        mark_x(
            chart,
            tails.upper.threshold,
            f" {tails.upper.threshold:.2f}",
            UPPER,
            row=0 if log_view else 4,
        )
    return chart


def semi_parametric_cdf(margin: Margin) -> go.Figure:
    return _law_chart(margin, log_view=False)


def log_tails(margin: Margin) -> go.Figure:
    floor = -np.log10(len(margin.filter.residuals)) - 0.8
    return _law_chart(margin, log_view=True).update_yaxes(
        type="log", range=[floor, 0], dtick=1, tickformat=".2~%"
    )

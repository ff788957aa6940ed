"""The semi-parametric law of a margin."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.special import ndtr

from tailrisk_core.margins.margin import Margin
from tailrisk_core.margins.tail_checks import ThresholdPath
from tailrisk_core.margins.tails import Tail
from tailrisk_core.numerics.arrays import Array
from tailrisk_ui.figures.checks import thinned
from tailrisk_ui.figures.style import (
    FAINT,
    LOWER,
    NEUTRAL,
    UPPER,
    asset_colour,
    band,
    dots,
    figure,
    line,
    mark_x,
    side_colour,
)
from tailrisk_ui.words.units import percent


def residual_unit(margin: Margin) -> str:
    return "standard deviations" if margin.filter.raw_centre is None else "%"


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
        traces,
        f"Residual ({residual_unit(margin)})",
        "Chance of a larger move" if log_view else "Cumulative probability",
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


def excess_chart(tail: Tail, unit: str) -> go.Figure:
    observed, ranks = thinned(tail.excesses)
    grid = np.linspace(0, observed[-1], 150)
    traces = [
        dots(observed, ranks, "Observed", FAINT),
        line(grid, 1 - tail.gpd.survival(grid), "Fitted GPD", side_colour(tail.side)),
    ]
    return figure(traces, f"Excess over the threshold ({unit})", "Cumulative probability", 320)


def threshold_charts(
    path: ThresholdPath, tail: Tail, suggested: float | None
) -> dict[str, go.Figure]:
    """Mean excess against the threshold, and Hill's and the GPD's shape against the share."""
    colour, charts = side_colour(tail.side), {}
    for name, title, x, y, width in (
        (
            "mean_excess",
            "Mean excess",
            tail.sign * path.thresholds,
            path.mean_excess,
            path.mean_excess_band,
        ),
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


def sensitivity_charts(
    risk: pd.DataFrame, crashes: pd.DataFrame, now: float
) -> dict[str, go.Figure]:
    axis, traces = "Share in each tail (%)", []
    for i, (level, rows) in enumerate(risk.groupby("level")):
        for name, dash in (("var", "solid"), ("es", "dot")):
            error = {"array": rows[f"{name}_error"], "thickness": 1}
            label = f"{'VaR' if name == 'var' else 'ES'} {percent(level)}"
            colour = LOWER if level == risk["level"].max() else asset_colour(i + 3)
            traces.append(
                line(100 * rows["share"], rows[name], label, colour, 2, dash, error_y=error)
            )
    charts = {
        "risk_sensitivity": figure(
            traces, axis, "Portfolio loss (%)", 340, yaxis_rangemode="tozero"
        )
    }
    if len(crashes):
        pairs = enumerate(crashes.groupby("pair", sort=False))
        traces = [
            line(100 * x["share"], x["lambda"], pair, asset_colour(i)) for i, (pair, x) in pairs
        ]
        named = len(traces) <= 6  # a longer legend would crowd out the lines, so hover names them
        charts["dependence_sensitivity"] = figure(
            traces,
            axis,
            "Lower λ(1%) of each pair",
            340,
            yaxis_rangemode="tozero",
            showlegend=named,
            hoverlabel_namelength=-1,
        )
    return {name: mark_x(chart, 100 * now, " now") for name, chart in charts.items()}

"""The semi-parametric law of a margin."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from tailrisk_core.analysis import Tomorrow
from tailrisk_core.margins import Margin, SemiParametric, Tail
from tailrisk_engine.filters import Empirical
from tailrisk_engine.numerics import Array
from tailrisk_ui.charts.checks import qq_chart, thinned
from tailrisk_ui.style import (
    FAINT,
    INK,
    LOWER,
    NEUTRAL,
    UPPER,
    asset_colour,
    dots,
    figure,
    line,
    mark_x,
    side_colour,
)
from tailrisk_ui.view import view
from tailrisk_ui.volatility.figures import residual_unit

_DOTS_IN_A_TAIL = 25


def _rare_fall(tails: SemiParametric) -> float:
    return -float(tails.quantile(np.array([0.001]))[0])


def describe_forecast_tail(model: Tomorrow, name: str) -> str:
    """It follows `describe_tails`. Empty where the forecast has history's tails, or none."""
    if not ((margin := model.own_margin(name)) and margin.tails):
        return ""
    how = []
    if len(model.rows) < len(model.returns):
        how.append(f"to a window of {len(margin.filter.residuals):,} {model.period}s")
    if model.study.for_asset(name).tail_prior:
        how.append("with a prior that keeps it from ending")
    fall = _rare_fall(margin.tails)
    size = f"{fall:.1f}"
    if margin.filter.raw_centre is not None:
        size = f"{fall:.3g}" if name in model.returns.changes else f"{fall:.1f}%"
    shape = margin.tails.lower.gpd.shape
    return f"The forecast fits this tail {', '.join(how)}, and says {size} (ξ {shape:z.2f})."


def describe_tails(margin: Margin, period: str, changes: bool = False) -> str:
    if margin.tails is None:
        law = f"its {margin.filter.spec.dist} law"
        if isinstance(margin.law, Empirical):
            law = "its residuals' own distribution"
        return f"{margin.name} has no extreme-value tails: {law} is used."
    lower = margin.tails.lower
    rare = _rare_fall(margin.tails)
    size = f"{rare:.1f} standard deviations or more; a normal law would say 3.1"
    if margin.filter.raw_centre is not None:
        size = f"{rare:.3g} or more, in its own unit" if changes else f"{rare:.1f}% or more"
    return (
        f"{margin.name}'s lower tail holds {len(lower.excesses)} {period}s. One {period} in a "
        f"thousand brings a fall of {size}."
    )


def _observed(x: Array, y: Array) -> list[go.Scatter]:
    """Dots for the extremes. The rest would merge, and a browser draws one line far sooner."""
    place = np.arange(len(x))
    apart = np.minimum(place, place[::-1]) < _DOTS_IN_A_TAIL
    inner = slice(_DOTS_IN_A_TAIL - 1, 1 - _DOTS_IN_A_TAIL)
    return [
        dots(x[apart], y[apart], "Observed", FAINT, legendgroup="observed"),
        line(x[inner], y[inner], "Observed", FAINT, 6, legendgroup="observed", showlegend=False),
    ]


def _law_chart(margin: Margin, log_view: bool) -> go.Figure:
    def height(p: Array) -> Array:
        return np.minimum(p, 1 - p) if log_view else p

    z, ranks = thinned(margin.filter.residuals)
    low, high, middle = z[0] - 0.3, z[-1] + 0.3, asset_colour(margin.filter.column)
    whole = "Residuals' own law" if isinstance(margin.law, Empirical) else "Fitted law"
    pieces = [(whole, middle, low, high)]
    if tails := margin.tails:
        pieces = [
            ("Lower tail (GPD)", LOWER, low, tails.lower.threshold),
            ("Interior", middle, tails.lower.threshold, tails.upper.threshold),
            ("Upper tail (GPD)", UPPER, tails.upper.threshold, high),
        ]
    traces = _observed(z, height(ranks))
    for name, colour, begin, end in pieces:
        grid = np.linspace(begin, end, 120)
        traces.append(line(grid, height(margin.law.cdf(grid)), name, colour, 2.5))
    if log_view:
        grid = np.linspace(-4.5, 4.5, 121)
        traces.append(line(grid, height(ndtr(grid)), "Normal", NEUTRAL, 1.2, "dash"))
    axis = "Chance of a larger move" if log_view else "Cumulative probability"
    chart = figure(traces, f"Residual ({residual_unit(margin)})", axis)
    if tails:
        lower, upper = tails.lower.threshold, tails.upper.threshold
        mark_x(chart, lower, f"{lower:.2f} ", LOWER, side="right")
        mark_x(chart, upper, f" {upper:.2f}", UPPER, row=0 if log_view else 4)
    return chart


@view("semi-parametric-cdf")
def semi_parametric_cdf(margin: Margin) -> go.Figure:
    return _law_chart(margin, log_view=False)


def _forecast_tails(tails: SemiParametric, residuals: Array) -> Iterator[go.Scatter]:
    for tail, end in ((tails.lower, residuals.min() - 0.3), (tails.upper, residuals.max() + 0.3)):
        grid = np.linspace(tail.threshold, end, 120)
        legend: dict[str, Any] = {"legendgroup": "forecast", "showlegend": tail is tails.lower}
        yield line(grid, tail.probability_beyond(grid), "Forecast's tails", INK, 2, "dot", **legend)


@view("log-tails", lambda margin, *_: f"Tails of {margin.name}")
def log_tails(margin: Margin, forecast: Margin | None = None) -> go.Figure:
    floor = -np.log10(len(margin.filter.residuals)) - 0.8
    chart = _law_chart(margin, log_view=True)
    if forecast and forecast.tails:
        chart.add_traces(list(_forecast_tails(forecast.tails, margin.filter.residuals)))
    return chart.update_yaxes(type="log", range=[floor, 0], dtick=1, tickformat=".2~%")


@view()
def excess_charts(margin: Margin, tail: Tail) -> dict[str, go.Figure]:
    unit, colour = residual_unit(margin), side_colour(tail.side)
    observed, ranks = thinned(tail.excesses)
    grid = np.linspace(0, observed[-1], 150)
    traces = [
        dots(observed, ranks, "Observed", FAINT),
        line(grid, 1 - tail.gpd.survival(grid), "Fitted GPD", colour),
    ]
    cdf = figure(traces, f"Excess over the threshold ({unit})", "Cumulative probability", 320)
    qq = qq_chart(tail.excesses, lambda p: tail.gpd.excess(1 - p), "GPD", unit, colour)
    return {"excesses": cdf, "excess_qq": qq}

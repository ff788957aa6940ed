"""Histograms, QQ plots and autocorrelations, for returns and residuals alike."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from tailrisk_core.returns import autocorrelations
from tailrisk_engine.numerics import Z_95, Array
from tailrisk_ui.style import NEUTRAL, dots, figure, limits, line


def histogram(values: Array, bins: int, low: float, high: float) -> tuple[Array, Array]:
    """The middle of each bin, and the percentage of all values in it."""
    counts, edges = np.histogram(values, bins, (low, high))
    return (edges[1:] + edges[:-1]) / 2, 100 * counts / len(values)


def thinned(values: Array) -> tuple[Array, Array]:
    """Sorted values and their ranks as probabilities, with fewer in the crowded middle."""
    rank = np.arange(len(values))
    kept = (np.minimum(rank, rank[::-1]) < 80) | (rank % max(len(values) // 200, 1) == 0)
    return np.sort(values)[kept], (rank[kept] + 1) / (len(values) + 1)


def qq_chart(
    values: Array, quantile: Callable[[Array], Array], law: str, unit: str, colour: str
) -> go.Figure:
    observed, ranks = thinned(values)
    expected = quantile(ranks)
    ends = expected[[0, -1]]
    traces = [
        line(ends, ends, "A perfect fit", NEUTRAL, 1.2),
        dots(expected, observed, "Observed", colour),
    ]
    return figure(traces, f"Quantile of the {law} ({unit})", f"Observed ({unit})", height=320)


def autocorrelation_chart(values: Array, name: str, colour: str) -> go.Figure:
    found = autocorrelations(values)
    band, last = Z_95 / np.sqrt(len(values)), len(found) + 0.5
    bars = go.Bar(x=np.arange(len(found)) + 1, y=found, marker_color=colour, name=name)
    noise = limits(0.5, last, band, -band, "95% band of noise")
    return figure([bars, noise], "Lag", "Autocorrelation", height=320)

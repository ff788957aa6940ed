"""One pair in depth."""

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr, ndtri

from tailrisk_core.dependence import empirical
from tailrisk_engine.copulas import PairCopula
from tailrisk_engine.numerics import Array
from tailrisk_ui.style import FAINT, LOWER, MODEL, NEUTRAL, UPPER, dots, figure, line


def contour_chart(
    pair: Array, copula: PairCopula, names: tuple[str, str], period: str
) -> go.Figure:
    grid = np.linspace(-3.6, 3.6, 61)
    x, y = np.meshgrid(grid, grid)
    density = copula.log_density(ndtr(x), ndtr(y)) - (x * x + y * y) / 2 - np.log(2 * np.pi)
    contours = go.Contour(
        x=grid, y=grid, z=density, name=copula.label, showlegend=True, showscale=False,
        contours={"coloring": "none", "start": -7, "end": -2, "size": 1.25},
        line={"color": MODEL, "width": 1.6}, hoverinfo="skip",
    )  # fmt: skip
    label = f"{period.capitalize()}s"
    days = dots(*ndtri(pair).round(3), label, FAINT, 3.5, hoverinfo="skip")  # type: ignore[call-arg]
    return figure([days, contours], *(f"{name} (normal score)" for name in names))  # type: ignore[arg-type]


def lambda_curves(pair: Array, copula: PairCopula, period: str) -> go.Figure:
    shares = np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20, 25]) / 100
    seen = np.array([empirical(pair, q)[:, 0, 1] for q in shares])
    fitted = np.array([copula.finite_tail_dependence(q) for q in shares])
    traces = [line(100 * shares, shares, "By chance", NEUTRAL, 1, "dash")]
    for i, side, colour, symbol in ((0, "Lower", LOWER, "circle"), (1, "Upper", UPPER, "diamond")):
        traces.append(line(100 * shares, fitted[:, i], f"{side}, fitted", colour))
        traces.append(dots(100 * shares, seen[:, i], f"{side}, seen", colour, 7, symbol))
    return figure(traces, f"Share of {period}s in the tail, q (%)", "λ(q)")

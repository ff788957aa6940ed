"""One pair in depth, and through time."""

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr, ndtri

from tailrisk_core.dependence.dynamic import DynamicPair
from tailrisk_core.dependence.kendall import kendall_tau
from tailrisk_core.dependence.pair import PairCopula
from tailrisk_core.dependence.tail_matrix import empirical
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk.replay import CRISES
from tailrisk_ui.style import FAINT, LOWER, MODEL, NEUTRAL, UPPER, dots, figure, line
from tailrisk_ui.units import percent

_POINTS = 600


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


def _with_crises(chart: go.Figure, dates: Array) -> go.Figure:
    first, last = str(dates[0]), str(dates[-1])
    for name, (begin, end) in CRISES.items():
        if begin < last and end > first:
            chart.add_vrect(
                max(begin, first), min(end, last), fillcolor=NEUTRAL, opacity=0.15, line_width=0,
                annotation={"text": name, "font": {"size": 11, "color": NEUTRAL}},
                annotation_position="top left",
            )  # fmt: skip
    return chart


def time_charts(
    dates: Array, pair: Array, moving: DynamicPair | None, static: PairCopula, q: float
) -> dict[str, go.Figure]:
    """τ and lower λ(q): time-varying, static, and seen in a rolling window."""
    days = np.arange(0, len(dates), max(len(dates) // _POINTS, 1))
    window = min(250, len(dates) // 3)
    ends = days[days >= window]
    parts = (pair[:, end - window + 1 : end + 1] for end in ends)
    rolling = np.array([(kendall_tau(*part), empirical(part, q)[0, 0, 1]) for part in parts])

    def measures(copula: PairCopula) -> tuple[float, float]:
        return copula.tau, copula.finite_tail_dependence(q)[0]

    if moving:
        paths = moving.paths(moving.news(*pair))
        varying = np.array([measures(moving.copula(paths, day)) for day in days.tolist()])
    charts = {}
    for i, (name, title, colour) in enumerate(
        (("tau_path", "Kendall's τ", MODEL), ("lambda_path", f"Lower λ({percent(q)})", LOWER))
    ):
        traces = [
            line(dates[ends], rolling[:, i], f"Seen in the last {window}", NEUTRAL, 1.2),
            line(dates[[0, -1]], [measures(static)[i]] * 2, "Static", colour, 1.5, "dash"),
        ]
        if moving:
            traces.append(line(dates[days], varying[:, i], "Time-varying", colour, 1.3))
        charts[name] = _with_crises(figure(traces, y=title, height=250), dates)
    return charts

"""Dependence through time."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.dependence.dynamic import DynamicPair
from tailrisk_core.dependence.joint import Dependence
from tailrisk_core.dependence.kendall import kendall_tau
from tailrisk_core.dependence.pair import PairCopula, information
from tailrisk_core.dependence.tail_matrix import empirical
from tailrisk_core.dependence.vine import Vine
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk.replay import CRISES
from tailrisk_ui.style import LOWER, MODEL, NEUTRAL, figure, line
from tailrisk_ui.units import percent
from tailrisk_ui.view import Parts, view

_POINTS = 600


def edge_labels(vine: Vine, names: tuple[str, ...]) -> list[str]:
    return [
        f"{names[edge.first]} – {names[edge.second]}"
        + f", conditional on {', '.join(names[i] for i in sorted(edge.given))}" * bool(edge.given)
        for edge in vine.edges
    ]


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


@view("dynamics", "Time variation")
def dynamics(joint: Dependence, names: tuple[str, ...]) -> pd.DataFrame:
    criterion, days, rows = joint.spec.criterion, joint.uniforms.shape[1], []
    for label, edge in zip(edge_labels(joint.vine, names), joint.vine.edges, strict=True):
        row: dict[str, object] = {"Edge": label, "Family": edge.copula.label}
        row["Kept"] = "Time-varying" if edge.moves else "Static"
        if moving := edge.dynamics:
            row[f"Static {criterion.upper()}"] = moving.static.score(criterion, days)
            score = information(criterion, moving.loglik, moving.parameter_count, days)
            row[f"Time-varying {criterion.upper()}"] = score
            row["ω, β, α"] = "; ".join(
                "{:.3f}, {:.3f}, {:.3f}".format(*x) for x in moving.coefficients
            )
        rows.append(row)
    return pd.DataFrame(rows)


def parts(fit: Fit) -> Parts:
    if fit.study.dynamic:
        yield dynamics(fit.view(dynamic=True), fit.assets)

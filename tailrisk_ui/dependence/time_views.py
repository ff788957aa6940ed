"""Dependence through time."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Fit, TailriskError
from tailrisk_core.dependence.tables import edge_labels
from tailrisk_core.dependence.tail_matrix import empirical, tail_days
from tailrisk_core.dependence.time_variation import CrashPath, crash_path, edge_series, moving_vine
from tailrisk_core.portfolio.replay import CRISES
from tailrisk_data.dates.numbered import is_numbered
from tailrisk_engine.copulas.dynamic import RECURSIONS
from tailrisk_engine.copulas.kendall import kendall_tau
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.copulas.vine import Vine
from tailrisk_engine.numerics.arrays import Array
from tailrisk_ui.style import LOWER, MODEL, NEUTRAL, figure, line
from tailrisk_ui.units import listing, percent
from tailrisk_ui.view import Parts, view

USUAL_MARKETS = 5  # of a large book, as every pair has a moving copula of its own
_POINTS = 600
_WINDOW = 250


def vine_of(fit: Fit) -> Vine:
    fit.check_work(dynamic=True)
    return moving_vine(fit.view(), fit.study.dynamics)


def _basket(fit: Fit) -> CrashPath:
    fit.check_work(dynamic=True)
    return crash_path(fit.view(), fit.study.dynamics, fit.study.crash_share)


def _dates(fit: Fit) -> Array:
    return np.asarray(fit.returns.dates[fit.view().rows])


def _window(fit: Fit) -> int:
    return min(_WINDOW, len(fit.view().rows) // 3)


def _trailing_mean(daily: Array, window: int) -> Array:
    """From the first day that ends a whole window."""
    return np.convolve(daily, np.ones(window) / window, "valid")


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


def _path_chart(
    fit: Fit,
    points: Array,
    seen: Callable[[Array], float],
    static: float,
    daily: Array | None,
    title: str,
    colour: str,
) -> go.Figure:
    """A daily path is too quick to hold against a window of data, so its mean there is drawn."""
    dates, window = _dates(fit), _window(fit)
    ends = np.arange(len(dates) - 1, window - 2, -max(len(dates) // _POINTS, 1))[::-1]
    span = f"last {window} {fit.period}s"
    rolling = [seen(points[:, end - window + 1 : end + 1]) for end in ends]
    traces = [
        line(dates[ends], rolling, f"Seen in the {span}", NEUTRAL, 1.5),
        line(dates[[0, -1]], [static] * 2, "Static", colour, 1.5, "dash"),
    ]
    if daily is not None:
        mean = _trailing_mean(daily, window)[ends - window + 1]
        traces += [
            line(dates, daily.astype("f4"), f"Model, each {fit.period}", colour, 0.7, opacity=0.35),
            line(dates[ends], mean, f"Model, mean of the {span}", colour, 2.5),
        ]
    return _with_crises(figure(traces, y=title, height=280), dates)


def _lambda_chart(fit: Fit, points: Array, static: float, daily: Array | None) -> go.Figure:
    q, pairs = fit.study.crash_share, np.triu_indices(len(points), 1)

    def seen(part: Array) -> float:
        return float(empirical(part, q)[0][pairs].mean())

    chart = _path_chart(fit, points, seen, static, daily, f"Lower λ({percent(q)})", LOWER)
    return chart.update_yaxes(tickformat=".0%").update_traces(yhoverformat=".1%")


def describe_basket(fit: Fit) -> str:
    path, window, period = _basket(fit), _window(fit), fit.period
    subject = "The model's chance of crashing together"
    subject += f", as a mean of {path.pairs} pairs," * (path.pairs > 1)
    if not path.moving_pairs:
        criterion = fit.study.criterion.upper()
        return f"{subject} is {path.static:.0%} throughout: {criterion} prefers no moving fit."
    means = _trailing_mean(path.daily, window)
    form = "%Y-%m-%d" if is_numbered(_dates(fit)) else "%B %Y"
    low, high = (
        f"{means[i]:.0%} (to {pd.Timestamp(_dates(fit)[i + window - 1]):{form}})"
        for i in (means.argmin(), means.argmax())
    )
    return (
        f"{subject} is {path.daily[-1]:.0%} on the last {period}, and {path.static:.0%} if held "
        f"static. Over {window} {period}s it has averaged from {low} to {high}."
    )


def _basket_note(fit: Fit) -> str:
    path, study, window = _basket(fit), fit.study, _window(fit)
    return (
        f"Each pair is fitted by itself here, so the static level can differ a little from the "
        f"vine's. A pair moves, by {RECURSIONS[study.dynamics].label}, where "
        f"{study.criterion.upper()} prefers that: {path.moving_pairs} of {path.pairs}. The grey "
        f"line is rough, as it rests on each market's worst "
        f"{tail_days(window, study.crash_share)} of {window} {fit.period}s."
    )


@view("basket-path", "Crashing together through time", sentence=describe_basket, note=_basket_note)
def basket(fit: Fit) -> go.Figure:
    path = _basket(fit)
    daily = path.daily if path.moving_pairs else None
    return _lambda_chart(fit, fit.view().uniforms, path.static, daily)


def liveliest_edge(fit: Fit) -> int:
    """The one that gains most by moving, in the first tree."""
    fits = (edge.dynamics for edge in vine_of(fit).edges[: len(fit.assets) - 1])
    return int(np.argmax([x.loglik - x.static.loglik if x else 0 for x in fits]))


def _edge_label(fit: Fit, index: int) -> str:
    return edge_labels(vine_of(fit), fit.assets)[index]


def describe_edge(fit: Fit, index: int) -> str:
    edge, criterion = vine_of(fit).edges[index], fit.study.criterion
    name, days = f"{_edge_label(fit, index)} ({edge.copula.label})", len(fit.view().rows)
    if not edge.dynamics:
        return f"{name} has no parameter that can move."
    moving, static = (x.score(criterion, days) for x in (edge.dynamics, edge.dynamics.static))
    verdict = "moves" if edge.moves else "is kept static"
    figures = f"{moving:,.1f} moving and {static:,.1f} static".replace("-", "−")
    return f"{name} {verdict}: its {criterion.upper()}, where lower is better, is {figures}."


def _edge(
    fit: Fit, index: int, measure: Callable[[PairCopula], float]
) -> tuple[Array, float, Array | None]:
    """Its pair of series, and a measure of its copula: static, and day by day."""
    edge, points = vine_of(fit).edges[index], edge_series(fit.view(), fit.study.dynamics)[index]
    daily = edge.dynamics.measured(measure, *points) if edge.dynamics else None
    return points, measure(edge.copula), daily


@view("tau-path", lambda *x: f"Kendall's τ through time: {_edge_label(*x)}", sentence=describe_edge)
def tau_path(fit: Fit, index: int) -> go.Figure:
    points, static, daily = _edge(fit, index, lambda copula: copula.tau)
    return _path_chart(fit, points, lambda x: kendall_tau(*x), static, daily, "Kendall's τ", MODEL)


@view("lambda-path", lambda *x: f"Crashing together through time: {_edge_label(*x)}")
def lambda_path(fit: Fit, index: int) -> go.Figure:
    q = fit.study.crash_share
    return _lambda_chart(fit, *_edge(fit, index, lambda x: x.finite_tail_dependence(q)[0]))


@view("dynamics", "Time variation")
def dynamics(fit: Fit) -> pd.DataFrame:
    vine, criterion, days, rows = vine_of(fit), fit.study.criterion, len(fit.view().rows), []
    for label, edge in zip(edge_labels(vine, fit.assets), vine.edges, strict=True):
        row: dict[str, object] = {"Edge": label, "Family": edge.copula.label}
        row["Kept"] = "Time-varying" if edge.moves else "Static"
        if moving := edge.dynamics:
            row[f"Static {criterion.upper()}"] = moving.static.score(criterion, days)
            row[f"Time-varying {criterion.upper()}"] = moving.score(criterion, days)
        if moving and moving.recursion:
            row[moving.recursion.symbols] = "; ".join(
                "{:z.3f}, {:z.3f}, {:z.3f}".format(*x) for x in moving.recursion.coefficients
            )
        rows.append(row)
    return pd.DataFrame(rows)


def parts(fit: Fit) -> Parts:
    if fit.is_abridged:
        fit = fit.among(fit.ranked[:USUAL_MARKETS])
        yield f"Dependence through time is among the largest risks: {listing(list(fit.assets))}."
    try:
        fit.check_work(dynamic=True)
    except TailriskError as refusal:  # the rest of the report needs none of this
        yield f"Dependence through time is left out. {refusal}"
        return
    edge = liveliest_edge(fit)
    yield from (basket(fit), tau_path(fit, edge), lambda_path(fit, edge), dynamics(fit))

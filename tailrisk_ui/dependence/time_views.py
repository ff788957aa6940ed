"""Dependence through time."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import TailriskError
from tailrisk_core.analysis import History
from tailrisk_core.dependence import (
    CrashPath,
    crash_path,
    edge_labels,
    edge_series,
    empirical,
    moving_vine,
    tail_days,
)
from tailrisk_core.portfolio import CRISES
from tailrisk_data import date_text
from tailrisk_engine.copulas import RECURSIONS, PairCopula, Vine, kendall_tau
from tailrisk_engine.numerics import Array
from tailrisk_ui import shown
from tailrisk_ui.style import LOWER, MODEL, NEUTRAL, figure, line
from tailrisk_ui.units import listing, percent
from tailrisk_ui.view import Parts, view

USUAL_MARKETS = 5  # of a large book, as every pair has a moving copula of its own
_POINTS = 600
_WINDOW = 250


def vine_of(history: History) -> Vine:
    history.check_work(dynamic=True)
    return moving_vine(history.dependence, history.study.dynamics)


def _basket(history: History) -> CrashPath:
    history.check_work(dynamic=True)
    return crash_path(history.dependence, history.study.dynamics, history.study.crash_share)


def _dates(history: History) -> Array:
    return np.asarray(history.returns.dates[history.dependence.rows])


def _window(history: History) -> int:
    return min(_WINDOW, len(history.dependence.rows) // 3)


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
    history: History,
    points: Array,
    seen: Callable[[Array], float],
    static: float,
    daily: Array | None,
    title: str,
    colour: str,
) -> go.Figure:
    """A daily path is too quick to hold against a window of data, so its mean there is drawn."""
    dates, window = _dates(history), _window(history)
    ends = np.arange(len(dates) - 1, window - 2, -max(len(dates) // _POINTS, 1))[::-1]
    span = f"last {window} {history.period}s"
    rolling = [seen(points[:, end - window + 1 : end + 1]) for end in ends]
    traces = [
        line(dates[ends], rolling, f"Seen in the {span}", NEUTRAL, 1.5),
        line(dates[[0, -1]], [static] * 2, "Static", colour, 1.5, "dash"),
    ]
    if daily is not None:
        mean = _trailing_mean(daily, window)[ends - window + 1]
        traces += [
            line(
                dates,
                daily.astype("f4"),
                f"Model, each {history.period}",
                colour,
                0.7,
                opacity=0.35,
            ),
            line(dates[ends], mean, f"Model, mean of the {span}", colour, 2.5),
        ]
    return _with_crises(figure(traces, y=title, height=280), dates)


def _lambda_chart(history: History, points: Array, static: float, daily: Array | None) -> go.Figure:
    q, pairs = history.study.crash_share, np.triu_indices(len(points), 1)

    def seen(part: Array) -> float:
        return float(empirical(part, q)[0][pairs].mean())

    chart = _path_chart(history, points, seen, static, daily, f"Lower λ({percent(q)})", LOWER)
    return chart.update_yaxes(tickformat=".0%").update_traces(yhoverformat=".1%")


def describe_basket(history: History) -> str:
    path, window, period = _basket(history), _window(history), history.period
    subject = "The model's chance of crashing together"
    subject += f", as a mean of {path.pairs} pairs," * (path.pairs > 1)
    if not path.moving_pairs:
        criterion = history.study.criterion.upper()
        return f"{subject} is {path.static:.0%} throughout: {criterion} prefers no moving fit."
    means = _trailing_mean(path.daily, window)
    low, high = (
        f"{means[i]:.0%} (to {date_text(_dates(history)[i + window - 1], '%B %Y')})"
        for i in (means.argmin(), means.argmax())
    )
    return (
        f"{subject} is {path.daily[-1]:.0%} on the last {period}, and {path.static:.0%} if held "
        f"static. Over {window} {period}s it has averaged from {low} to {high}."
    )


def _basket_note(history: History) -> str:
    path, study, window = _basket(history), history.study, _window(history)
    return (
        f"Each pair is fitted by itself here, so the static level can differ a little from the "
        f"vine's. A pair moves, by {RECURSIONS[study.dynamics].label}, where "
        f"{study.criterion.upper()} prefers that: {path.moving_pairs} of {path.pairs}. The grey "
        f"line is rough, as it rests on each market's worst "
        f"{tail_days(window, study.crash_share)} of {window} {history.period}s."
    )


@view("basket-path", "Crashing together through time", sentence=describe_basket, note=_basket_note)
def basket(history: History) -> go.Figure:
    path = _basket(history)
    daily = path.daily if path.moving_pairs else None
    return _lambda_chart(history, history.dependence.uniforms, path.static, daily)


def liveliest_edge(history: History) -> int:
    """The one that gains most by moving, in the first tree."""
    fits = (edge.dynamics for edge in vine_of(history).edges[: len(history.assets) - 1])
    return int(np.argmax([x.loglik - x.static.loglik if x else 0 for x in fits]))


def _edge_label(history: History, index: int) -> str:
    return edge_labels(vine_of(history), history.assets)[index]


def describe_edge(history: History, index: int) -> str:
    edge, criterion = vine_of(history).edges[index], history.study.criterion
    name, days = (
        f"{_edge_label(history, index)} ({edge.copula.label})",
        len(history.dependence.rows),
    )
    if not edge.dynamics:
        return f"{name} has no parameter that can move."
    moving, static = (x.score(criterion, days) for x in (edge.dynamics, edge.dynamics.static))
    verdict = "moves" if edge.moves else "is kept static"
    figures = f"{moving:,.1f} moving and {static:,.1f} static".replace("-", "−")
    return f"{name} {verdict}: its {criterion.upper()}, where lower is better, is {figures}."


def _edge(
    history: History, index: int, measure: Callable[[PairCopula], float]
) -> tuple[Array, float, Array | None]:
    """Its pair of series, and a measure of its copula: static, and day by day."""
    edge, points = (
        vine_of(history).edges[index],
        edge_series(history.dependence, history.study.dynamics)[index],
    )
    daily = edge.dynamics.measured(measure, *points) if edge.dynamics else None
    return points, measure(edge.copula), daily


@view("tau-path", lambda *x: f"Kendall's τ through time: {_edge_label(*x)}", sentence=describe_edge)
def tau_path(history: History, index: int) -> go.Figure:
    points, static, daily = _edge(history, index, lambda copula: copula.tau)
    return _path_chart(
        history, points, lambda x: kendall_tau(*x), static, daily, "Kendall's τ", MODEL
    )


@view("lambda-path", lambda *x: f"Crashing together through time: {_edge_label(*x)}")
def lambda_path(history: History, index: int) -> go.Figure:
    q = history.study.crash_share
    return _lambda_chart(history, *_edge(history, index, lambda x: x.finite_tail_dependence(q)[0]))


@view("dynamics", "Time variation")
def dynamics(history: History) -> pd.DataFrame:
    vine, criterion, days, rows = (
        vine_of(history),
        history.study.criterion,
        len(history.dependence.rows),
        [],
    )
    for label, edge in zip(edge_labels(vine, history.assets), vine.edges, strict=True):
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


def parts(history: History) -> Parts:
    if len(markets := shown.reported(history, USUAL_MARKETS)) < len(history.assets):
        history = history.among(markets)
        yield f"Dependence through time is among the largest risks: {listing(list(markets))}."
    try:
        history.check_work(dynamic=True)
    except TailriskError as refusal:  # the rest of the report needs none of this
        yield f"Dependence through time is left out. {refusal}"
        return
    edge = liveliest_edge(history)
    yield from (
        basket(history),
        tau_path(history, edge),
        lambda_path(history, edge),
        dynamics(history),
    )

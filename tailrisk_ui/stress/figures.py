from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_ui.charts.checks import histogram
from tailrisk_ui.portfolio.words import in_money
from tailrisk_ui.stress import tables, words
from tailrisk_ui.stress.scenario import Stress
from tailrisk_ui.style import FAINT, LOWER, MODEL, NEUTRAL, figure, line, short
from tailrisk_ui.units import OWN_UNIT
from tailrisk_ui.view import view

_BARS = 16


def _bars(names: Sequence[str], bars: list[go.Bar], axis: str) -> go.Figure:
    """Bars stand at numbered places, so that no name is read as a date or a number."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(short, names))}
    chart = figure(bars, y=axis, height=280, showlegend=True)
    chart.update_yaxes(zeroline=True, zerolinecolor=NEUTRAL)
    return chart.update_xaxes(**ticks, tickangle=-25 if len(names) > 8 else None)


def _drawn(count: int, which: str) -> str:
    return f"Of {count} in the table, the {_BARS} {which} are drawn." if count > _BARS else ""


@view(
    "stress-positions",
    "The loss under stress, by position",
    note=lambda stress: _drawn(len(tables.position_losses(stress)), "largest"),
)
def positions(stress: Stress) -> go.Figure:
    rows = tables.position_losses(stress)[:_BARS]
    bars = [
        go.Bar(y=rows[column], name=label, marker_color=colour, yhoverformat=",.0f")
        for column, label, colour in (("model", "Model", LOWER), ("beta", "Beta", FAINT))
        if column in rows
    ]
    return _bars(list(rows["position"]), bars, f"Loss {in_money(stress.fit)}")


@view("stress", "The portfolio under stress")
def distribution(stress: Stress, name: str) -> go.Figure:
    usual, stressed = stress.test.usual[name], stress.test.stressed[name]
    ends = np.quantile(np.concatenate((usual[::4], stressed)), [0.002, 0.998])
    traces = [
        line(*histogram(x, 70, *ends), label, colour, fill="tozeroy")
        for label, colour, x in (("Unstressed", NEUTRAL, usual), ("Stressed", LOWER, stressed))
    ]
    over = words.periods(stress.test.days, stress.period)
    axis = f"Return of {name} over {over} (%)"
    if name in stress.fit.returns.changes:
        axis = f"Change in {name} over {over} ({OWN_UNIT})"
    return figure(traces, axis, "Share of scenarios (%)", 300)


@view(
    "protection",
    "What protects",
    sentence=tables.describe_protection,
    note=lambda stress: _drawn(len(tables.position_losses(stress)), "that did best"),
)
def protection(stress: Stress) -> go.Figure:
    rows = tables.protection_rows(stress)[:_BARS]
    series = (
        (tables.MODEL_GAIN, "By the model, under this stress", MODEL),
        (tables.REAL_GAIN, f"Mean of the real {stress.period}s", FAINT),
    )
    bars = [
        go.Bar(y=rows[column], name=label, marker_color=colour, yhoverformat=".2f")
        for column, label, colour in series
        if column in rows
    ]
    return _bars(list(rows["Position"]), bars, "Gain as held (%)")


@view(
    "reverse-stress",
    "The moves behind a loss",
    sentence=tables.describe_reverse,
    note=lambda _, __, rows: _drawn(len(rows), "with the largest parts"),
)
def reverse(fit: Fit, _: float, rows: pd.DataFrame) -> go.Figure:
    if len(rows) > _BARS:
        rows = rows.loc[rows["loss_money"].abs().nlargest(_BARS).index]
    ranges = {"array": rows["high"] - rows["mean"], "arrayminus": rows["mean"] - rows["low"]}
    bar = go.Bar(
        y=rows["mean"],
        error_y=ranges | {"color": NEUTRAL},
        name="Mean move, and the range of eight cases in ten",
        marker_color=LOWER,
        yhoverformat=".2f",
    )
    unit = f"% or {OWN_UNIT}" if fit.returns.changes else "%"
    return _bars(list(rows["asset"]), [bar], f"Move ({unit})")

"""Whether the model has held: the Overview's part of a backtest."""

import plotly.graph_objects as go

from tailrisk_core import Backtest
from tailrisk_data import date_text
from tailrisk_ui.backtest.figures import study_traces
from tailrisk_ui.backtest.words import model_verdict, return_label
from tailrisk_ui.style import MODEL, dots, figure
from tailrisk_ui.units import percent
from tailrisk_ui.view import view

_RECENT = 500  # periods in view at first


def describe_verdict(result: Backtest) -> str:
    tested = result.dates[result.days(0)]
    since = f" from {date_text(tested[0])}" if len(tested) else ""
    return (
        f"Tested on {len(tested):,} {result.period}s{since}. {model_verdict(result, 'study').text}"
    )


def describe_standing(result: Backtest) -> str:
    """The next period's risk against its own history."""
    var = result.tracks["study"].var[:, 0, -1]
    if not len(past := var[result.days(0)]):
        return ""
    return (
        f"The backtest's {percent(result.study.levels[-1])} VaR for the next {result.period}, "
        f"{var[-1]:.2f}%, is higher than on {100 * (past < var[-1]).sum() // len(past)}% of the "
        f"{result.period}s tested. It has ranged from {past.min():.2f}% to {past.max():.2f}%."
    )


@view("recent-var", "Has this model held?", sentence=describe_verdict, note=describe_standing)
def recent_path(result: Backtest) -> go.Figure:
    returns, var, _, breaches = study_traces(result, 0, -1)
    latest = -result.tracks["study"].var[-1:, 0, -1]
    coming = dots(result.dates[-1:], latest, f"Next {result.period}", MODEL, 10, "diamond")
    chart = figure([returns, var, breaches, coming], y=return_label(result.study), height=250)
    if len(result.dates) > 1.1 * _RECENT:
        first, last = result.dates[[-_RECENT, -1]]
        chart.update_xaxes(range=[str(first), str(last + (last - first) // 50)])
    return chart

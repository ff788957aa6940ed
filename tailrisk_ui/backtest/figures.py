import numpy as np
import plotly.graph_objects as go

from tailrisk_core import Backtest
from tailrisk_core.backtesting import Plan
from tailrisk_engine.numerics import Z_95
from tailrisk_ui.backtest.names import model_in_sentence, model_name
from tailrisk_ui.backtest.tables import at_level
from tailrisk_ui.backtest.words import return_label, target_label
from tailrisk_ui.style import FAINT, LOWER, MODEL, NEUTRAL, asset_colour, dots, figure, limits, line
from tailrisk_ui.units import percent
from tailrisk_ui.view import view


@view("test-days")
def plan_chart(plan: Plan) -> go.Figure:
    """The portfolio's returns in the first window, and on the days to be forecast."""
    first, days = plan.schedule.first, plan.returns.dates
    returns = plan.book.result(plan.returns.values.T)
    window = slice(first - plan.schedule.window, first)
    traces = [
        dots(days[window], returns[window], "First window", FAINT, 4),
        dots(days[first:], returns[first:], "To be forecast", MODEL, 4),
    ]
    return figure(traces, y=return_label(plan.study))


def study_traces(result: Backtest, target: int, level: int) -> list[go.Scatter]:
    """The returns, VaR, ES and breaches."""
    name = percent(result.study.levels[level])
    tested, live = result.days(target), ~result.idle[:, target]
    days, realised, dates = (
        result.dates[tested],
        result.realised[tested, target],
        result.dates[live],
    )
    study, breached = result.tracks["study"], result.breaches("study", target, level)
    return [
        dots(days, realised, "Return", FAINT, 4),
        line(dates, -study.var[live, target, level], f"VaR {name}", LOWER, 1.6),
        line(dates, -study.es[live, target, level], f"ES {name}", LOWER, 1, "dot"),
        dots(days[breached], realised[breached], f"Breach ({breached.sum()})", LOWER, 9, "x"),
    ]


@view("breaches", at_level("Breaches"))
def breach_chart(result: Backtest, target: int, level: int) -> go.Figure:
    traces, live = study_traces(result, target, level), ~result.idle[:, target]
    dates = result.dates[live]
    for i, (model, track) in enumerate(list(result.tracks.items())[1:]):
        rival = line(
            dates, -track.var[live, target, level], model_name(model), asset_colour(i + 3), 1
        )
        traces.append(rival.update(visible="legendonly" if i else True))
    return figure(traces, y=target_label(result, target))


@view(
    "pit",
    lambda _, model, __: f"The PIT of {model_in_sentence(model)}",
    note="Under a right model the bars are level.",
)
def pit_histogram(result: Backtest, model: str, target: int) -> go.Figure:
    pit = result.tracks[model].pit[result.days(target), target]
    counts, edges = np.histogram(pit, 20, (0, 1))
    usual, reach = len(pit) / 20, Z_95 * np.sqrt(len(pit) * 0.05 * 0.95)
    periods = f"{result.period.title()}s"
    bars = go.Bar(x=edges[:-1] + 0.025, y=counts, name=periods, marker_color=FAINT)
    band = limits(0, 1, usual - reach, usual + reach, "95% band of a right model")
    return figure([bars, band], "Forecast probability of a lower return (PIT)", periods, 240)


@view("covar-through-time")
def covar_chart(result: Backtest, source: int, target: int, level: int) -> go.Figure:
    tested = result.days(1 + source, 1 + target)
    live = ~result.idle[:, [1 + source, 1 + target]].any(axis=1)
    days, returns, dates = (
        result.dates[tested],
        result.realised[tested, 1 + target],
        result.dates[live],
    )
    distress, track = result.distress("study", source, level, target), result.tracks["study"]
    joint = distress & result.beyond_covar("study", source, target, level)
    in_distress = f"{result.assets[source]} in distress ({distress.sum()})"
    traces = [
        dots(days, returns, ("Portfolio", *result.assets)[1 + target], FAINT, 3),
        line(dates, -track.var[live, 1 + target, level], "VaR", NEUTRAL, 1),
        line(dates, -result.of_pair(track.covar, source, target)[live, level], "CoVaR", LOWER, 1.5),
        dots(days[distress], returns[distress], in_distress, MODEL, 7),
        dots(days[joint], returns[joint], f"Joint breach ({joint.sum()})", LOWER, 11, "x"),
    ]
    return figure(traces, y=target_label(result, 1 + target), height=320)

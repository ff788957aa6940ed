"""Forecasts against what happened."""

import plotly.graph_objects as go

from tailrisk_core.backtesting.results import Backtest
from tailrisk_ui.figures.style import FAINT, LOWER, UPPER, dots, figure, line
from tailrisk_ui.words.units import percent


def breach_chart(result: Backtest, level: int, target: int = 0) -> go.Figure:
    name = percent(result.study.levels[level])
    days, realised = result.dates[result.tested], result.realised[result.tested, target]
    study, breached = result.tracks["study"], result.breaches("study", target, level)
    traces = [
        dots(days, realised, "Return", FAINT, 4),
        line(result.dates, -study.var[:, target, level], f"VaR {name}", LOWER, 1.6),
        line(result.dates, -study.es[:, target, level], f"ES {name}", LOWER, 1, "dot"),
        dots(days[breached], realised[breached], f"Breach ({breached.sum()})", LOWER, 9, "x"),
    ]
    for model, track in result.tracks.items():
        if model != "study":
            traces.append(
                line(result.dates, -track.var[:, target, level], f"{model} VaR", UPPER, 1)
            )
    return figure(traces, y="Log return (%)")

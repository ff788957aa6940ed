"""Prices, returns and volatility through time."""

import pandas as pd
import plotly.graph_objects as go

from tailrisk_core.data.returns import Returns
from tailrisk_core.margins.dynamics import news_impact
from tailrisk_core.margins.filters import Filter
from tailrisk_ui.figures.style import FAINT, asset_colour, figure, line, mark_x
from tailrisk_ui.words.data import NOTABLE_GAP


def _with_split(chart: go.Figure, test_start: str | None) -> go.Figure:
    if test_start:
        mark_x(chart, test_start, "training ", side="right")
        mark_x(chart, test_start, " test")
    return chart


def price_chart(prices: pd.DataFrame, test_start: str | None) -> go.Figure:
    traces = []
    for i, (name, column) in enumerate(prices.items()):
        known = column.dropna()
        days = known.index.to_numpy().astype("datetime64[D]")
        traces.append(
            line(days, 100 * known.to_numpy() / known.iloc[0], name, asset_colour(i), 1.4)
        )
    chart = figure(
        traces, y="Price (first day = 100, log scale)", yaxis_type="log", showlegend=True
    )
    if len(shared := prices.dropna().index) and prices.index[-1] - shared[-1] > NOTABLE_GAP:
        mark_x(chart, f"{shared[-1]:%Y-%m-%d}", " not used", row=1)
    return _with_split(chart.update_yaxes(minorloglabels="complete"), test_start)


def return_chart(returns: Returns, column: int, test_start: str | None) -> go.Figure:
    trace = line(
        returns.dates, returns.values[:, column], returns.names[column], asset_colour(column), 0.8
    )
    return _with_split(figure([trace], y="Log return (%)", height=300, showlegend=True), test_start)


def volatility_chart(returns: Returns, fitted: Filter) -> go.Figure:
    days, colour = returns.dates[-len(fitted.volatility) :], asset_colour(fitted.column)
    band = {"legendgroup": "band", "name": "± 2 × volatility", "colour": colour, "width": 1.4}
    traces = [
        line(returns.dates, returns.values[:, fitted.column], "Return", FAINT, 0.8),
        line(days, 2 * fitted.volatility, **band),  # type: ignore[arg-type]
        line(days, -2 * fitted.volatility, **band, showlegend=False),  # type: ignore[arg-type]
    ]
    return figure(traces, y="Log return (%)")


def news_impact_chart(fitted: Filter) -> go.Figure:
    trace = line(*news_impact(fitted), fitted.label, asset_colour(fitted.column))
    return figure([trace], "Surprise in the return (%)", "The next volatility (%)", 320)

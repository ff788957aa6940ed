from typing import Any

import pandas as pd
import plotly.graph_objects as go
from scipy.special import ndtri

from tailrisk_core.returns import NOTABLE_GAP, Returns
from tailrisk_data import Prices, date_text, is_numbered, period_ends
from tailrisk_ui.charts.checks import autocorrelation_chart, qq_chart
from tailrisk_ui.shown import describe as describe_shown
from tailrisk_ui.style import asset_colour, figure, line, mark_x
from tailrisk_ui.units import OWN_UNIT, listing, move_label, unit_of
from tailrisk_ui.view import view


def describe_coverage(loaded: Prices, returns: Returns, align: str) -> str:
    prices, period = loaded.closes, returns.period
    if align == "every-day" and prices.index[-1] - returns.dates[-1] > 2 * NOTABLE_GAP:
        prices = prices[: returns.dates[-1]]  # a market ended long ago, which a warning says
    rows, unit = period_ends(prices, period), "date" if period == "day" else period
    unit = "row" if is_numbered(prices.index) else unit
    text = f"{len(rows.dropna()):,} of {len(rows):,} {unit}s have a price for every market."
    text += {
        "every-day": " The copula is fitted on those, and each market's filter on all of its own.",
        "carry-forward": " A gap is filled with the last price.",
    }.get(align, "")
    firsts, lasts = (
        prices.apply(x) for x in (pd.Series.first_valid_index, pd.Series.last_valid_index)
    )
    if firsts.max() - firsts.min() > NOTABLE_GAP:
        text += f" {firsts.idxmax()} begins only on {date_text(firsts.max())}."
    if lasts.max() - lasts.min() > NOTABLE_GAP:
        study = "but the study goes on" if align == "every-day" else "and so does the study"
        text += f" {lasts.idxmin()} ends on {date_text(lasts.min())}, {study}."
    if signals := [x for x in loaded.signals if x not in prices]:
        role = "is a signal" if len(signals) == 1 else "are signals"
        text += f" {listing(signals)} {role}, and not held."
    return text


def _with_split(chart: go.Figure, returns: Returns, test_row: int | None) -> go.Figure:
    if test_row:
        mark_x(chart, str(returns.dates[test_row]), "training ", side="right")
        mark_x(chart, str(returns.dates[test_row]), " test")
    return chart


@view(
    "prices",
    "Prices",
    note=lambda prices, _, __, shown=(): describe_shown(shown or prices.columns, prices.columns),
)
def price_chart(
    prices: pd.DataFrame, returns: Returns, test_row: int | None, shown: tuple[str, ...] = ()
) -> go.Figure:
    traces, only_levels = [], returns.changes == returns.names
    beside: dict[str, Any] = {} if only_levels else {"yaxis": "y2"}
    for i, (name, column) in enumerate((prices[list(shown)] if shown else prices).items()):
        known = column.dropna()
        days = known.index.to_numpy().astype("datetime64[D]")
        if name in returns.changes:  # a level may be negative, so it has an axis of its own
            traces.append(line(days, known.to_numpy(), name, asset_colour(i), 1.4, **beside))
            continue
        rebased = 100 * known.to_numpy() / known.iloc[0]
        traces.append(line(days, rebased, name, asset_colour(i), 1.4))
    chart = figure(traces, y="Price (first = 100, log scale)", yaxis_type="log", showlegend=True)
    chart.update_yaxes(minorloglabels="complete")
    if only_levels:
        chart.update_yaxes(type="linear", title_text=f"Level ({OWN_UNIT})")
    elif returns.changes:
        right = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
        chart.update_layout(yaxis2=right | {"title": f"Yields and spreads ({OWN_UNIT})"})
    if prices.index[-1] - pd.Timestamp(returns.dates[-1]) > NOTABLE_GAP:
        mark_x(chart, str(returns.dates[-1]), " not used", row=1)
    return _with_split(chart, returns, test_row)


@view("returns")
def return_chart(returns: Returns, column: int, test_row: int | None) -> go.Figure:
    own = returns.alone(column)
    trace = line(own.dates, own.values[:, 0], own.names[0], asset_colour(column), 0.8)
    chart = figure(
        [trace], y=move_label(own.names[0] in returns.changes), height=300, showlegend=True
    )
    return _with_split(chart, returns, test_row)


@view()
def return_checks(returns: Returns, column: int) -> dict[str, go.Figure]:
    x, colour = returns.alone(column).values[:, 0], asset_colour(column)
    qq = qq_chart(
        x,
        lambda p: x.mean() + x.std() * ndtri(p),
        "normal law",
        unit_of(returns, returns.names[column]),
        colour,
    )
    squares = autocorrelation_chart(x * x, "Squared returns", colour)
    return {"returns_qq": qq, "squared_returns": squares}

import pandas as pd
import plotly.graph_objects as go
from scipy.special import ndtri

from tailrisk_core.data.returns import Returns
from tailrisk_ui.charts.checks import autocorrelation_chart, qq_chart
from tailrisk_ui.style import asset_colour, figure, line, mark_x
from tailrisk_ui.view import view

_NOTABLE_GAP = pd.Timedelta(days=30)


def describe_coverage(prices: pd.DataFrame) -> str:
    text = f"{len(prices.dropna()):,} of {len(prices):,} dates have a price for every market."
    firsts, lasts = (
        prices.apply(x) for x in (pd.Series.first_valid_index, pd.Series.last_valid_index)
    )
    if firsts.max() - firsts.min() > _NOTABLE_GAP:
        text += f" {firsts.idxmax()} begins only on {firsts.max():%Y-%m-%d}."
    if lasts.max() - lasts.min() > _NOTABLE_GAP:
        text += f" {lasts.idxmin()} ends on {lasts.min():%Y-%m-%d}, and so does the study."
    return text


def _with_split(chart: go.Figure, returns: Returns, test_row: int | None) -> go.Figure:
    if test_row:
        mark_x(chart, str(returns.dates[test_row]), "training ", side="right")
        mark_x(chart, str(returns.dates[test_row]), " test")
    return chart


@view("prices", "Prices")
def price_chart(prices: pd.DataFrame, returns: Returns, test_row: int | None) -> go.Figure:
    traces = []
    for i, (name, column) in enumerate(prices.items()):
        known = column.dropna()
        days = known.index.to_numpy().astype("datetime64[D]")
        rebased = 100 * known.to_numpy() / known.iloc[0]
        traces.append(line(days, rebased, name, asset_colour(i), 1.4))
    chart = figure(
        traces, y="Price (first day = 100, log scale)", yaxis_type="log", showlegend=True
    )
    if len(shared := prices.dropna().index) and prices.index[-1] - shared[-1] > _NOTABLE_GAP:
        mark_x(chart, f"{shared[-1]:%Y-%m-%d}", " not used", row=1)
    return _with_split(chart.update_yaxes(minorloglabels="complete"), returns, test_row)


@view("returns")
def return_chart(returns: Returns, column: int, test_row: int | None) -> go.Figure:
    name, colour = returns.names[column], asset_colour(column)
    trace = line(returns.dates, returns.values[:, column], name, colour, 0.8)
    chart = figure([trace], y="Log return (%)", height=300, showlegend=True)
    return _with_split(chart, returns, test_row)


@view()
def return_checks(returns: Returns, column: int) -> dict[str, go.Figure]:
    x, colour = returns.values[:, column], asset_colour(column)
    qq = qq_chart(x, lambda p: x.mean() + x.std() * ndtri(p), "normal law", "%", colour)
    squares = autocorrelation_chart(x * x, "Squared returns", colour)
    return {"returns_qq": qq, "squared_returns": squares}

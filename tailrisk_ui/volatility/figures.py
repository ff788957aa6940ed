import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.margins.dynamics import news_impact
from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.margin import Margin
from tailrisk_ui.charts.checks import autocorrelation_chart, qq_chart
from tailrisk_ui.style import FAINT, asset_colour, figure, line
from tailrisk_ui.view import view


def residual_unit(margin: Margin) -> str:
    return "standard deviations" if margin.filter.raw_centre is None else "%"


def describe_volatility(fit: Fit, asset: str) -> str:
    margin, period = fit.margins[asset], fit.period
    past, tomorrow = margin.filter.volatility, margin.filter.next_volatility
    return (
        f"{margin.name}'s volatility for the next {period} is {tomorrow:.2f}%, higher than on "
        f"{int(100 * (past < tomorrow).mean())}% of past {period}s. It has ranged from "
        f"{past.min():.2f}% to {past.max():.2f}%."
    )


@view("volatility", lambda _, asset: f"Volatility of {asset}", sentence=describe_volatility)
def volatility_chart(fit: Fit, asset: str) -> go.Figure:
    returns, fitted = fit.returns, fit.margins[asset].filter
    days, colour = returns.dates[-len(fitted.volatility) :], asset_colour(fitted.column)
    band = {"legendgroup": "band", "name": "± 2 × volatility", "colour": colour, "width": 1.4}
    traces = [
        line(returns.dates, returns.values[:, fitted.column], "Return", FAINT, 0.8),
        line(days, 2 * fitted.volatility, **band),  # type: ignore[arg-type]
        line(days, -2 * fitted.volatility, **band, showlegend=False),  # type: ignore[arg-type]
    ]
    return figure(traces, y="Log return (%)")


@view("news-impact")
def news_impact_chart(fitted: Filter) -> go.Figure:
    trace = line(*news_impact(fitted), fitted.label, asset_colour(fitted.column))
    return figure([trace], "Surprise in the return (%)", "The next volatility (%)", 320)


@view()
def residual_checks(margin: Margin) -> dict[str, go.Figure]:
    fitted, unit = margin.filter, residual_unit(margin)
    z, colour = fitted.residuals, asset_colour(fitted.column)
    return {
        "residual_qq": qq_chart(z, fitted.law.quantile, f"{fitted.spec.dist} law", unit, colour),
        "residual_autocorrelation": autocorrelation_chart(z, "Residuals", colour),
        "squared_residuals": autocorrelation_chart(z * z, "Squared residuals", colour),
    }

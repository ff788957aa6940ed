import numpy as np
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.margins import Margin
from tailrisk_engine.filters import Filter, news_impact
from tailrisk_engine.numerics import Array
from tailrisk_ui.charts.checks import autocorrelation_chart, qq_chart
from tailrisk_ui.style import FAINT, asset_colour, figure, line
from tailrisk_ui.units import OWN_UNIT, move_label, sized
from tailrisk_ui.view import view
from tailrisk_ui.volatility.tables import widening


def residual_unit(margin: Margin) -> str:
    return (
        "standard deviations" if margin.filter.raw_centre is None else "unit of the series' moves"
    )


def volatilities(fit: Fit, asset: str) -> Array:
    """History's, for each residual."""
    return np.asarray(fit.history.margin(asset).filter.volatility * widening(fit, asset)[:-1])


def describe_volatility(fit: Fit, asset: str) -> str:
    past, wider, period = volatilities(fit, asset), widening(fit, asset)[-1], fit.period
    tomorrow = fit.tomorrow.volatility(asset)
    now, low, high = (sized(x, fit.returns, asset) for x in (tomorrow, past.min(), past.max()))
    own = f" in its {OWN_UNIT}" * (asset in fit.returns.changes)
    closure = f" The forecast is widened {wider:.2f} times, for the time since its last new price."
    return (
        f"{asset}'s volatility for the next {period} is {now}{own}, higher than on "
        f"{int(100 * (past < tomorrow).mean())}% of past {period}s. It has ranged from "
        f"{low} to {high}.{closure if wider > 1 else ''}"
    )


@view("volatility", lambda _, asset: f"Volatility of {asset}", sentence=describe_volatility)
def volatility_chart(fit: Fit, asset: str) -> go.Figure:
    margin, reach = fit.history.margin(asset), 2 * volatilities(fit, asset)
    own = fit.returns.alone(margin.filter.column)
    days, colour = fit.returns.dates[margin.has_residual], asset_colour(margin.filter.column)
    changes = asset in fit.returns.changes
    band = {"legendgroup": "band", "name": "± 2 × volatility", "colour": colour, "width": 1.4}
    traces = [
        line(own.dates, own.values[:, 0], "Change" if changes else "Return", FAINT, 0.8),
        line(days, reach, **band),  # type: ignore[arg-type]
        line(days, -reach, **band, showlegend=False),  # type: ignore[arg-type]
    ]
    return figure(traces, y=move_label(changes))


def _explain_news(fitted: Filter, *_: object) -> str:
    held = "The range is taken to be as wide as is usual for such a move, with no news in the VIX."
    return held * bool(fitted.sample.drivers.daily.size)


@view("news-impact", note=_explain_news)
def news_impact_chart(fitted: Filter, unit: str = "%") -> go.Figure:
    trace = line(*news_impact(fitted), fitted.label, asset_colour(fitted.column))
    move = "return" if unit == "%" else "change"
    return figure([trace], f"Surprise in the {move} ({unit})", f"The next volatility ({unit})", 320)


@view()
def residual_checks(margin: Margin) -> dict[str, go.Figure]:
    fitted, unit = margin.filter, residual_unit(margin).replace("standard deviations", "std dev")
    z, colour = fitted.residuals, asset_colour(fitted.column)
    return {
        "residual_qq": qq_chart(z, fitted.law.quantile, f"{fitted.spec.dist} law", unit, colour),
        "residual_autocorrelation": autocorrelation_chart(z, "Residuals", colour),
        "squared_residuals": autocorrelation_chart(z * z, "Squared residuals", colour),
    }

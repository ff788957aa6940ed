import numpy as np
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.backtesting import Race
from tailrisk_engine.numerics import Array
from tailrisk_ui.backtest.names import model_in_sentence, model_name
from tailrisk_ui.portfolio.rebalancing import shares_now
from tailrisk_ui.portfolio.words import span, whole
from tailrisk_ui.style import FAINT, LOWER, MODEL, NEUTRAL, figure, line, short
from tailrisk_ui.units import percent
from tailrisk_ui.view import view

_BARS = 16


def _drawn(count: int, of: str) -> str:
    return f"The {_BARS} of {count} markets with the largest {of} are drawn." * (count > _BARS)


def _share_bars(names: tuple[str, ...], *series: tuple[str, Array, str]) -> go.Figure:
    labelled = {"texttemplate": "%{y:.0f}%", "textposition": "outside", "cliponaxis": False}
    if len(names) > _BARS:
        kept = np.argsort(-np.abs(np.asarray(series[-1][1])), kind="stable")[:_BARS]
        names = tuple(names[i] for i in kept)
        series = tuple((label, np.asarray(x)[kept], colour) for label, x, colour in series)
        labelled["texttemplate"] = "%{y:.1f}"
    places = np.arange(len(names))
    bars = [
        go.Bar(x=places, y=100 * np.asarray(x), name=label, marker_color=colour, **labelled)
        for label, x, colour in series
    ]
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(short, names))}
    slant = -25 if len(names) > 8 else None  # else a long last name overflows, and is dropped
    return figure(bars, y="Percent", height=300).update_xaxes(**ticks, tickangle=slant)


def describe_contributions(fit: Fit) -> str:
    parts, level = fit.contributions, percent(fit.study.levels[-1])
    if not parts["es_part"].sum() > 0:
        return f"Over {span(fit)}, the portfolio's {level} ES is no loss, so it has no shares."
    top = parts.loc[parts["es_share"].idxmax()]
    form = ".1%" if abs(top["weight"]) < 0.1 else ".0%"
    return (
        f"Over {span(fit)}, {top['asset']} is {abs(top['weight']):{form}} of {whole(fit)}"
        f"{', held short,' if top['weight'] < 0 else ''} and {top['es_share']:{form}} of the "
        f"{level} ES, the most of any market."
    )


@view(
    "es-shares",
    "Shares of ES",
    sentence=describe_contributions,
    note=lambda fit: _drawn(len(fit.contributions), "shares of ES"),
)
def es_shares(fit: Fit) -> go.Figure:
    weight, share = fit.contributions["weight"], fit.contributions["es_share"]
    weights = (f"Share of {whole(fit)}", weight, FAINT)
    return _share_bars(tuple(fit.contributions["asset"]), weights, ("Share of ES", share, LOWER))


@view("best-weights", note=lambda fit: _drawn(len(fit.returns.assets), "best weights"))
def weight_bars(fit: Fit) -> go.Figure:
    now, best = shares_now(fit), fit.best_weights["weight"]
    return _share_bars(fit.returns.assets, ("Now", now, FAINT), ("Best", best, MODEL))


def describe_race(race: Race, period: str) -> str:
    _, rival = map(model_in_sentence, race.returns)
    if abs(race.difference) < 5e-5:
        return f"Your model's portfolio earned the same as that of {rival}."
    return (
        f"Your model's portfolio earned {abs(race.difference):.4f}% a {period} "
        f"{'more' if race.difference >= 0 else 'less'} than that of {rival}, which is "
        f"{'more than' if race.p_value < 0.05 else 'no more than'} luck "
        f"(p = {race.p_value:.2f}). Trading costs are left out."
    )


@view("race", "Best portfolios out of sample", sentence=describe_race)
def race_chart(race: Race, period: str) -> go.Figure:
    traces = [
        line(race.dates, x.cumsum(), model_name(name), colour)
        for (name, x), colour in zip(race.returns.items(), (MODEL, NEUTRAL), strict=True)
    ]
    return figure(traces, y="Sum of returns (%)", height=300)

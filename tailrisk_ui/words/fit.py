import numpy as np
import pandas as pd

from tailrisk_core.margins.margin import Margin
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.study.portfolio import parse_stress
from tailrisk_ui.words.units import listing, percent


def describe_forecast(fit: Fit) -> str:
    level, var, es = fit.forecast.iloc[-1][["level", "var", "es"]]
    return (
        f"On the trading {fit.study.period} after {fit.returns.dates[-1]}, the portfolio has a "
        f"{percent(1 - level)} chance of losing more than {var:.2f}%. If it does, expect a loss "
        f"of {es:.2f}%."
    )


def describe_volatility(margin: Margin, period: str) -> str:
    past, tomorrow = margin.filter.volatility, margin.filter.next_volatility
    return (
        f"{margin.name}'s volatility for the next {period} is {tomorrow:.2f}%, higher than on "
        f"{int(100 * (past < tomorrow).mean())}% of past {period}s. It has ranged from "
        f"{past.min():.2f}% to {past.max():.2f}%."
    )


def describe_tails(margin: Margin, period: str) -> str:
    if margin.tails is None:
        return (
            f"{margin.name} has no extreme-value tails: its {margin.filter.spec.dist} law is used."
        )
    lower = margin.tails.lower
    rare = float(margin.tails.quantile(np.array([0.001]))[0])
    size = f"{-rare:.1f} standard deviations or more; a normal law would say 3.1"
    if margin.filter.raw_centre is not None:
        size = f"{-rare:.1f}% or more"
    return (
        f"{margin.name}'s lower tail holds {len(lower.excesses)} {period}s. One {period} in a "
        f"thousand brings a fall of {size}."
    )


def describe_vine(fit: Fit) -> str:
    study, edges = fit.study, fit.view().vine.edges
    if study.vine == "c":
        how = "you chose it" if study.order else "it has the largest sum of |τ| with the others"
        return f"The root is {fit.assets[edges[0].first]}, because {how}."
    if study.vine == "d":
        start = ", after the start that you chose" if study.order else ""
        return f"The path is the one with the largest sum of |τ|{start}."
    return "Each tree joins the pairs with the largest sum of |τ|."


def describe_spillover(rows: pd.DataFrame) -> str:
    worst = rows.loc[rows["percent_covar"].idxmax()]
    return (
        f"The strongest spillover runs from {worst.source} to {worst.target}: with {worst.source} "
        f"{worst.definition} its {percent(worst.source_level)} VaR, {worst.target}'s "
        f"{percent(worst.level)} VaR goes from {worst['var']:.2f}% to {worst.covar:.2f}%."
    )


def describe_stress(fit: Fit, level: float) -> str:
    usual, stressed = fit.stress[fit.stress["level"] == level][:2].to_dict("records")
    falls = [
        f"{name} falls " + (f"to its worst {percent(x)}" if quantile else f"by {x:g}%")
        for name, quantile, x in map(parse_stress, fit.study.stress)
    ]
    return (
        f"If {listing(falls)}, the portfolio's expected return is {stressed['mean']:.2f}%, and its "
        f"{percent(level)} VaR goes from {usual['var']:.2f}% to {stressed['var']:.2f}%."
    )


def describe_contributions(fit: Fit) -> str:
    study, top = fit.study, fit.contributions.loc[fit.contributions["es_share"].idxmax()]
    span = f"the next {study.period}" if study.horizon == 1 else f"{study.horizon} {study.period}s"
    return (
        f"Over {span}, {top['asset']} is {top['weight']:.0%} of the portfolio and "
        f"{top['es_share']:.0%} of its {percent(study.levels[-1])} ES, the most of any market."
    )

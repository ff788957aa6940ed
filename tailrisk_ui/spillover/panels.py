"""The controls of the Spillover page."""

from typing import get_args

import streamlit as st

from tailrisk_core import Fit, Study
from tailrisk_engine import PAIR_FAMILIES
from tailrisk_engine.copulas import Definition, family_label
from tailrisk_ui import shown
from tailrisk_ui.spillover import figures, leads, tables
from tailrisk_ui.spillover.network import network
from tailrisk_ui.units import percent
from tailrisk_ui.vine.panels import forecast_switch
from tailrisk_ui.web import controls, picks, show, state


def settings(study: Study) -> tuple[float, Definition]:
    level = study.levels[picks.pick_level(study)]
    if linked := state.view().pop("The source is", ""):  # its name in released links
        state.view()["Distress is"] = linked
    definition = picks.pick(
        "Distress is",
        get_args(Definition)[::-1],
        "Beyond its VaR follows Girardi and Ergün; at its VaR, Adrian and Brunnermeier.",
        format_func="{} its VaR".format,
    )
    with controls.expert():
        controls.share_slider("crash_share")
        forecast_switch(study)
        controls.choice(
            "covar_family",
            disabled=study.copula == "moving",
            options=["", *PAIR_FAMILIES],
            format_func=lambda name: family_label(name) if name else "Selected for each pair",
        )
        controls.choice(
            "distress",
            options=[0.0, *sorted({0.8, 0.9, 0.95, 0.975, 0.99, study.distress or 0.9})],
            shown=lambda value: value or 0.0,
            changes=lambda value: {"distress": value or None},
            format_func=lambda value: percent(value) if value else "Same as the level",
        )
    return level, definition


def on_the_portfolio(fit: Fit, level: float, definition: Definition, among: list[str]) -> None:
    with st.spinner("Taking each market in turn"):
        rows = tables.at_one_level(fit, level, definition, among)
    show.answer(tables.describe_portfolio(fit, rows), fit.tomorrow.vine_notices)
    bars = figures.covar_bars(fit, rows, "source", "In distress")
    show.views(bars, tables.with_marginal_es(fit, rows))


def one_source(fit: Fit, level: float, definition: Definition) -> None:
    about = "The market that every other is read against."
    source = picks.pick("In distress", shown.ranked(fit), about)
    with st.spinner("Taking each of its pairs"):
        pairs = [(source, target) for target in fit.assets if target != source]
        rows = tables.covar_rows(fit, level, definition, pairs)
    rows = rows.sort_values("percent_covar", ascending=False)
    show.say(tables.describe_source(fit, rows))
    show.views(figures.covar_bars(fit, rows, "target", "CoVaR of"), tables.covar(fit, rows))


def who_follows(fit: Fit) -> None:
    with st.spinner("Looking for leads"):
        show.answer(leads.describe(fit.history.lagged), fit.history.lagged.notices)
    sources = list(fit.history.lagged.leads["source"].unique())
    if not sources:
        show.say(leads.describe_no_arrow(fit.history.lagged))
        show.views(leads.by_lag(fit.history.lagged, *leads.strongest_pair(fit.history.lagged)))
        return
    only = None
    if len(sources) > 1:
        about, options = "Follow one market's arrows alone.", [None, *sources]
        only = picks.pick("Arrows from", options, about, format_func=lambda x: x or "Every leader")
    show.views(network(fit.history.lagged, fit.assets, only), leads.table(fit.history.lagged))


def by_lag(fit: Fit) -> None:
    first, second = map(fit.assets.index, leads.strongest_pair(fit.history.lagged))
    source, target = (fit.assets[i] for i in picks.pick_pair(fit.assets, (first, second)))
    show.views(*(x(fit.history.lagged, source, target) for x in (leads.by_lag, leads.pair_table)))

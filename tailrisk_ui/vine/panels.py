"""The vine's settings, and the trees of the Vine page."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailrisk_core import Study
from tailrisk_core.analysis import FittedModel, History
from tailrisk_engine import ALL_FAMILIES, CLASSIC_FAMILIES, LOPSIDED_FAMILIES, VINE_FAMILIES
from tailrisk_engine.copulas import family_label
from tailrisk_ui import shown
from tailrisk_ui.units import percent
from tailrisk_ui.vine import figures, tables
from tailrisk_ui.web import controls, picks, show, state

_GROUPS = {
    "classic": (CLASSIC_FAMILIES, "The first six."),
    "recommended": (
        (*CLASSIC_FAMILIES, *LOPSIDED_FAMILIES),
        "The classic six, with BB1 and Student–Gumbel, whose two tails can differ.",
    ),
    "all": (ALL_FAMILIES, "The eleven that pyvinecopulib has, so not Student–Gumbel."),
}


def _families(study: Study) -> None:
    about = "The candidates for each edge. BB6, BB7, BB8 and Tawn are slow to fit."
    pills = partial(st.pills, options=VINE_FAMILIES, selection_mode="multi")
    controls.bound(pills, "families", shown=list, format_func=family_label, help=about)
    for name, (families, about) in _GROUPS.items():
        if set(families) != set(study.families):
            controls.offer(f"Use {name} families", about, {"families": families})


def forecast_switch(study: Study) -> None:
    """The one control that chooses the forecast's copula."""
    controls.bound(
        st.toggle,
        "copula",
        shown=lambda copula: copula == "vine",
        changes=lambda on: {"copula": "vine" if on else "moving"},
        label="Forecast with the vine",
        help="On, VaR, ES, CoVaR and stress tests come from the vine that you choose. Off, they "
        "come from the moving Student copula, which is the recommended method's.",
    )
    if study.copula == "moving":
        show.note(
            "The vine's structure and families shape history alone. The forecast uses the moving "
            "Student copula."
        )


def dynamic_switch(study: Study, label: str) -> None:
    controls.bound(st.toggle, "dynamic", label=label, disabled=study.copula == "moving")


def settings(study: Study, assets: tuple[str, ...]) -> DeltaGenerator:
    """Gives a place for a tab's own choices, which above its chart would push that too low."""
    controls.share_slider("crash_share")
    choices = st.container()
    controls.choice("vine", changes=lambda kind: {"vine": kind, "order": ()})
    if study.vine != "r":
        label = "Roots" if study.vine == "c" else "Path"
        controls.several("order", assets, label=label, placeholder="Selected from the data")
    forecast_switch(study)
    with controls.expert():
        controls.choice("criterion")
        controls.bound(st.toggle, "independence_test")
        controls.number("truncation", placeholder="All")
        controls.number("chosen_edges", placeholder="All", step=50)
        controls.several("shift", assets, placeholder="None")
        _families(study)
        if study.copula == "moving":
            show.note(
                "These families shape history. To forecast with them, or to use the two "
                "settings below, turn on “Forecast with the vine”."
            )
        dynamic_switch(study, "Forecast with a time-varying vine")
        controls.number(
            "vine_window", placeholder="All", step=50, disabled=study.copula == "moving"
        )
    return choices


def _open_pair(model: FittedModel, pair: list[int]) -> None:
    picks.choose_pair(model.assets, pair)
    state.go_to("Dependence", "Pair")


def trees(model: FittedModel, choices: DeltaGenerator) -> None:
    depth, around = model.vine.depth, ""
    with choices:
        if shown.too_many(markets := shown.ranked(model)):
            around = picks.pick("Around", markets, "The market whose part of a tree is drawn.")
        drawn = figures.trees_from(model, 1, around)
        if len(drawn) < depth:
            later = (f"{i}: conditional, so no pair's own τ or λ" for i in range(2, depth + 1))
            first = 1 + picks.pick_position("Tree", ["1", *later], "The first of the trees drawn.")
            drawn = figures.trees_from(model, first, around)
    chart = figures.trees_chart(model, drawn)
    show.content(chart, partial(_open_pair, model))
    show.note(f"{chart.note} Click an edge's label to open its pair.")


def edges(model: FittedModel) -> None:
    show.views(tables.edges_on_a_page(model))
    q = percent(model.study.crash_share)
    show.note(f"Here λ is the limit as q goes to zero, and not the trees' λ({q}).")


def compared(history: History) -> None:
    part = history.among(picks.pick_some(history, tables.USUAL_MARKETS))
    if part is not history:
        show.note("Each vine, the study's kind too, is fitted to these markets alone.")
    show.views(tables.vines(part))

"""The settings of each stage, as its page shows them."""

import streamlit as st

from tailrisk_core.dependence.pair import family_label
from tailrisk_core.specs import VINE_FAMILIES
from tailrisk_core.study import Study
from tailrisk_ui.web import controls, jobs


def volatility(study: Study) -> None:
    controls.choice("vol")
    controls.choice("dist")
    with controls.expert():
        controls.choice("mean")
        if study.mean == "arma":
            controls.choice("ar_order", options=range(4), format_func=str)
        controls.choice("arch_order", options=(1, 2), format_func=str)
        controls.choice("garch_order", options=(1, 2), format_func=str)


def tails() -> None:
    controls.share_slider("lower_tail")
    controls.share_slider("upper_tail")


def vine(study: Study, assets: tuple[str, ...]) -> None:
    controls.choice("vine", changes=lambda kind: {"vine": kind, "order": ()})
    if study.vine != "r":
        controls.bound(
            st.multiselect,
            "order",
            shown=list,
            options=assets,
            label="Roots" if study.vine == "c" else "Path",
            placeholder="Selected from the data",
        )
    with controls.expert():
        controls.bound(st.multiselect, "shift", shown=list, options=assets, placeholder="None")
        controls.bound(
            st.multiselect,
            "families",
            shown=list,
            options=VINE_FAMILIES,
            format_func=family_label,
            help="The candidates for each edge. Those after Joe are slower to fit.",
        )


def backtest() -> None:
    controls.day("test_start")
    controls.number("window", placeholder="Automatic", step=50)
    with controls.expert():
        controls.number("refit")
        controls.number("draws", step=1000)
        controls.number("seed")
        controls.levels()
        jobs.clear_button()

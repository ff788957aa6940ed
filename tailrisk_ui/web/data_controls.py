"""Choosing the prices: preset, uploads, markets, dates and weights."""

from typing import Any

import streamlit as st

from tailrisk_core.data.catalogue import CATALOGUE
from tailrisk_core.data.files import OVERRIDES
from tailrisk_core.data.sources import asset_names, local_sources
from tailrisk_core.presets import PRESETS
from tailrisk_core.study import Study
from tailrisk_ui.web import controls, show, state


def with_assets(assets: list[str]) -> dict[str, Any]:
    """New markets, and what must change with them."""
    study = state.current()
    kept = {name: [x for x in getattr(study, name) if x in assets] for name in ("order", "shift")}
    own = [item for item in study.asset_models if item.rpartition(":")[0] in assets]
    return {"assets": assets, "weights": (), "asset_models": own} | kept


def preset() -> None:
    def start_over(name: str) -> dict[str, Any]:
        study = state.current()
        if name == "custom" and study.assets:
            return {"preset": name}
        kept = {key: getattr(study, key) for key in ("data", "uploads", "rename", *OVERRIDES)}
        return dict(Study(preset=name, **kept))

    controls.bound(
        st.selectbox,
        "preset",
        changes=start_over,
        options=list(PRESETS),
        format_func=lambda name: PRESETS[name].title,
        help="Start again from a named study.",
    )


def markets(study: Study) -> None:
    local = local_sources(study)
    chosen = list(asset_names(study, local))

    def changes(names: list[str]) -> dict[str, Any]:
        # The widget may hand back a label in place of its option.
        names = [next((x for x in CATALOGUE if described(x) == name), name) for name in names]
        typed = [name for name in names if name not in local and name not in CATALOGUE]
        return with_assets(names) | {"tickers": typed}

    def described(name: str) -> str:
        if name in chosen or name in local or name not in CATALOGUE:
            return name
        return f"{CATALOGUE[name].title} · {CATALOGUE[name].region}"

    controls.bound(
        st.multiselect,
        "assets",
        shown=lambda _: chosen,
        changes=changes,
        options=list(dict.fromkeys([*chosen, *local, *CATALOGUE])),
        format_func=described,
        accept_new_options=True,
        help="Pick from the list, or type any Yahoo ticker.",
    )


def weights(study: Study, assets: tuple[str, ...]) -> None:
    fits = len(study.weights) == len(assets)
    now = study.weights if fits else (1 / len(assets),) * len(assets)
    keys = [f"weight:{hash((assets, now))}:{i}" for i in range(len(assets))]

    def apply() -> None:
        state.change(weights=[round(st.session_state[key] / 100, 8) for key in keys])

    with st.form("weights", border=False):
        columns = st.columns(min(len(assets), 6))
        for i, (name, weight) in enumerate(zip(assets, now, strict=True)):
            columns[i % len(columns)].number_input(
                show.plain(f"{name} (%)"),
                value=round(100.0 * weight, 4),
                step=5.0,
                key=keys[i],
                help="Its share of the portfolio; negative is short. Shares must sum to 100.",
            )
        with st.container(horizontal=True):
            st.form_submit_button("Apply weights", on_click=apply, help="Use these weights.")
            st.form_submit_button(
                "Equal weights", on_click=lambda: state.change(weights=()), help="Hold each alike."
            )

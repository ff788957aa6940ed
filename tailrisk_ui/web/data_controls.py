"""Choosing the prices: preset, uploads, markets, dates and weights."""

from typing import Any

import streamlit as st

from tailrisk_core.data.catalogue import CATALOGUE
from tailrisk_core.data.files import OVERRIDES
from tailrisk_core.data.sources import asset_names, local_sources
from tailrisk_core.presets import PRESETS
from tailrisk_core.study import Study
from tailrisk_ui.web import controls, state


def with_assets(assets: list[str]) -> dict[str, Any]:
    """New markets, and what must change with them."""
    study = state.current()
    kept = {name: [x for x in getattr(study, name) if x in assets] for name in ("order", "shift")}
    own = [item for item in study.asset_models if item.rpartition(":")[0] in assets]
    return {"assets": assets, "weights": (), "stress": (), "asset_models": own} | kept


def preset() -> None:
    def start_over(name: str) -> dict[str, Any]:
        study = state.current()
        if name == "custom" and study.assets:
            return {"preset": name}
        kept = {key: getattr(study, key) for key in ("data", "uploads", "rename", *OVERRIDES)}
        return dict(Study(preset=name, **({"data": study.data} if study.bundle else kept)))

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

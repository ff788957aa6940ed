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
    stress = [item for item in study.stress if item.rpartition("=")[0] in assets]
    return {"assets": assets, "weights": (), "stress": stress, "asset_models": own} | kept


def preset() -> None:
    def start_over(name: str) -> dict[str, Any]:
        study = state.current()
        if name == "custom" and study.assets:
            return {"preset": name}
        if name == state.served_study().preset != "custom":
            return dict(state.served_study())
        files = () if study.bundle or name == "sample" else ("uploads", "rename", *OVERRIDES)
        return dict(Study(preset=name, **{key: getattr(study, key) for key in files}))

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

    titles = {name: f"{market.title} · {market.region}" for name, market in CATALOGUE.items()}

    def changes(picked: list[str]) -> dict[str, Any]:
        # The browser goes on sending the title that a market had when it was picked.
        names = [next((x for x in titles if titles[x] == name), name) for name in picked]
        typed = [name for name in names if name not in local and name not in CATALOGUE]
        return {} if names == chosen else with_assets(names) | {"tickers": typed}

    def described(name: str) -> str:
        return name if name in chosen or name in local else titles.get(name, name)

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

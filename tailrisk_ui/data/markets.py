"""Choosing the prices: the preset and the markets."""

from typing import Any

import streamlit as st

from tailrisk_core import Study, TailriskError, load_prices
from tailrisk_core.data.alignment import study_returns
from tailrisk_core.data.files import OVERRIDES
from tailrisk_core.data.sources import asset_names, local_sources
from tailrisk_core.study.catalogue import AMBIGUOUS, CATALOGUE
from tailrisk_core.study.data import split_ticker
from tailrisk_core.study.presets import PRESETS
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


def _fault(study: Study, changes: dict[str, Any]) -> str:
    """Why the changed study would have no returns, if so."""
    try:
        changed = study.replace(**changes)
        study_returns(changed, load_prices(changed))
    except TailriskError as error:
        return str(error)
    return ""


def choose(study: Study) -> None:
    local = local_sources(study)
    chosen = list(asset_names(study, local))
    titled = {f"{market.title} · {market.region}": name for name, market in CATALOGUE.items()}
    tickers = dict(zip(study.symbols, study.tickers, strict=True))

    def meant(entry: str) -> tuple[str, str | None]:
        """A series' name, and its ticker if it needs one. What is typed is a ticker."""
        name = titled.get(entry, entry)  # the browser goes on sending what was picked or typed
        if name in chosen:
            return name, tickers.get(name)
        if entry in titled or name in local or name in CATALOGUE.keys() - AMBIGUOUS:
            return name, None
        return split_ticker(entry)[0], entry

    def changes(picked: list[str]) -> dict[str, Any]:
        series = dict(map(meant, picked))
        typed = [ticker for ticker in series.values() if ticker]
        if list(series) == chosen and dict(map(split_ticker, typed)) == study.symbols:
            return {}
        new = with_assets(list(series)) | {"tickers": typed}
        # Any edit of a study that is already broken may be a step towards mending it.
        if set(picked) - set(chosen) and (fault := _fault(study, new)) and not _fault(study, {}):
            state.refuse(f"{fault} The markets stay as they were.")
            return {}
        return new

    present = list(dict.fromkeys([*chosen, *local]))
    controls.bound(
        st.multiselect,
        "assets",
        shown=lambda _: chosen,
        changes=changes,
        options=[*present, *(title for title, name in titled.items() if name not in present)],
        accept_new_options=True,
        # Enter takes the first row, which must be neither "all matches" nor a loose match.
        select_all=False,
        filter_mode="prefix",
        help="Pick from the list, or type any Yahoo ticker.",
    )

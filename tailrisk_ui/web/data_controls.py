"""Choosing the prices: preset, uploads, markets, dates and weights."""

from typing import Any

import streamlit as st

from tailrisk_core.data.catalogue import CATALOGUE
from tailrisk_core.data.files import SUFFIXES, read_prices
from tailrisk_core.data.sources import asset_names, local_sources
from tailrisk_core.data.uploads import open_upload, store_upload
from tailrisk_core.errors import TailriskError
from tailrisk_core.presets import PRESETS
from tailrisk_core.study import Study
from tailrisk_ui.web import controls, show, state


def _with_assets(assets: list[str]) -> dict[str, Any]:
    """New markets, and what must change with them."""
    study = state.current()
    return {"assets": assets, "weights": (), "order": [x for x in study.order if x in assets]}


def preset() -> None:
    def start_over(name: str) -> dict[str, Any]:
        study = state.current()
        if name == "custom" and study.assets:
            return {"preset": name}
        return dict(Study(preset=name, data=study.data, uploads=study.uploads))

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
        typed = [name for name in names if name not in local and name not in CATALOGUE]
        return _with_assets(names) | {"tickers": typed}

    controls.bound(
        st.multiselect,
        "assets",
        shown=lambda _: chosen,
        changes=changes,
        options=list(dict.fromkeys([*chosen, *local, *CATALOGUE])),
        accept_new_options=True,
        help="Pick from the list, or type any Yahoo ticker.",
    )


def _take_uploads(key: str) -> None:
    study, files = state.current(), st.session_state[key]
    st.session_state["uploader"] = st.session_state.get("uploader", 0) + 1  # empties the widget
    try:
        names = [name for file in files for name in read_prices(file.getvalue(), file.name)]
        keys = [store_upload(file.name, file.getvalue()) for file in files]
    except TailriskError as error:
        state.refuse(str(error))
        return
    changes: dict[str, Any] = {"uploads": list(dict.fromkeys([*study.uploads, *keys]))}
    if study.preset == "sample" or not set(names) <= set(study.assets):
        kept = study.assets if study.uploads and study.preset != "sample" else ()
        changes |= _with_assets(list(dict.fromkeys([*kept, *names])) if kept else [])
        changes |= {"preset": "custom", "tickers": study.tickers if kept else ()}
    state.change(**changes)


def _remove_upload(key: str) -> None:
    study = state.current()
    try:
        name, content = open_upload(key)
        gone = set(read_prices(content, name))
    except TailriskError:
        gone = set()
    changes = _with_assets([name for name in study.assets if name not in gone]) if gone else {}
    state.change(uploads=[other for other in study.uploads if other != key], **changes)


def uploads(study: Study) -> None:
    key = f"uploader:{st.session_state.get('uploader', 0)}"
    st.file_uploader(
        "Your own prices",
        type=list(SUFFIXES),
        accept_multiple_files=True,
        key=key,
        help="Files of daily prices. They stay on the machine that runs Tailrisk.",
        on_change=_take_uploads,
        args=(key,),
    )
    for upload in study.uploads:
        try:
            name = open_upload(upload)[0]
        except TailriskError:
            name = "a missing file"
        st.button(
            show.plain(f"Remove {name}"),
            key=f"remove:{upload}",
            help="Take this file out of the study.",
            on_click=_remove_upload,
            args=(upload,),
            type="tertiary",
            icon=":material/close:",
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

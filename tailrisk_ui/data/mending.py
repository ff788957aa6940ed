"""Controls for what is no ordinary price: yields, filled weekends and days to leave out."""

from contextlib import suppress
from typing import Any

import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_data import asset_names, local_sources
from tailrisk_engine import MendableError
from tailrisk_ui.web import controls, show


def offer_remedies(error: TailriskError) -> None:
    if isinstance(error, MendableError) and error.remedies:
        with st.container(horizontal=True):
            for label, settings in error.remedies.items():
                about = "The study, its link and its report record this."
                controls.offer(show.plain(label), about, settings, type="primary")


def settings(study: Study) -> None:
    names: tuple[str, ...] = ()
    local = {}
    with suppress(TailriskError):  # the page says why
        local = local_sources(study)
        names = (*asset_names(study, local), *study.signals)
    kinds = {x: study.levels_named.get(x, local[x].kind if x in local else "") for x in names}

    def changes(picked: list[str]) -> dict[str, Any]:
        new = {x: "changes" if x in picked else "prices" for x in kinds}
        new = {x: kind for x, kind in new.items() if (x in picked) != (kinds[x] == "changes")}
        kept = [item for item in study.values if item.rpartition("=")[0] not in new]
        return {"values": [*kept, *(f"{x}={kind}" for x, kind in new.items())]}

    controls.bound(
        st.multiselect,
        "values",
        key="taken as changes",
        shown=lambda _: [x for x in kinds if kinds[x] == "changes"],
        changes=changes,
        options=list(kinds),
        label="Yields and spreads",
        placeholder="None",
        help="Their changes are taken, in their own unit. They cannot be held.",
    )
    controls.several(
        "leave_out", study.leave_out, accept_new_options=True, placeholder="WTI=2020-04-20"
    )
    controls.bound(st.toggle, "keep_weekends")

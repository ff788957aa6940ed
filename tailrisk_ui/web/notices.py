"""Notices on a page: the gravest first, and each remedy as a button."""

from collections.abc import Iterable, Sequence

import streamlit as st

from tailrisk_engine import Notice, Severity, gravest_first
from tailrisk_ui.notices import GRAVE_LABEL, sentence
from tailrisk_ui.setting_words import describe_settings
from tailrisk_ui.web import state
from tailrisk_ui.web.text import plain

_WARNINGS_IN_FULL = 3


def _lines(several: Sequence[Notice]) -> list[str]:
    return [plain(sentence(notice)) for notice in several]


def _remedies(several: Sequence[Notice]) -> None:
    remedies = dict.fromkeys(notice.remedy for notice in several if notice.remedy)
    if not remedies:
        return
    with st.container(horizontal=True, gap="xsmall"):
        for remedy in remedies:
            st.button(
                plain(remedy.label),
                key=state.unused_key(f"remedy:{remedy.label}"),
                help=plain(describe_settings(remedy.settings, state.period())),
                icon=":material/build:",
                on_click=state.change,
                kwargs=dict(remedy.settings),
            )


def _grave(several: Sequence[Notice]) -> None:
    lines = (f"**{GRAVE_LABEL}:** {line}" for line in _lines(several))
    with st.container(key=state.unused_key("grave")):  # which the frame's style finds
        st.warning("  \n".join(lines), icon=":material/report:")
    _remedies(several)


def _warnings(several: Sequence[Notice]) -> None:
    st.warning("  \n".join(_lines(several)), icon=":material/warning:")
    _remedies(several)


def _notes(several: Sequence[Notice]) -> None:
    st.caption(f":material/info: {' '.join(_lines(several))}")
    _remedies(several)


def draw(several: Iterable[Notice]) -> None:
    """Many warnings are folded, to leave the answer on the screen. A grave one never is."""
    every = gravest_first(several)
    grave, warnings, notes = (
        [notice for notice in every if notice.severity is severity]
        for severity in (Severity.GRAVE, Severity.WARNING, Severity.NOTE)
    )
    in_full = len(warnings) if len(warnings) <= _WARNINGS_IN_FULL else _WARNINGS_IN_FULL - 1
    if grave:
        _grave(grave)
    if warnings:
        _warnings(warnings[:in_full])
    if folded := warnings[in_full:]:
        with st.expander(f"{len(folded)} more warnings"):
            _warnings(folded)
    if notes:
        _notes(notes)


def draw_beside_estimates(own: Iterable[Notice], of_prices: Iterable[Notice]) -> None:
    """Those of the prices repeat on every page of the model, so only the grave stand in full."""
    every = gravest_first(of_prices)
    mild = [notice for notice in every if notice.severity is not Severity.GRAVE]
    draw((*own, *(notice for notice in every if notice not in mild)))
    if mild:
        label = f"About the prices: {len(mild)} {'notice' if len(mild) == 1 else 'notices'}"
        with st.expander(label, icon=":material/info:", type="compact"):
            draw(mild)

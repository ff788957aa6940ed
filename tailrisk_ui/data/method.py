"""Choosing the method, and the signals that it reads."""

from contextlib import suppress
from typing import Any

import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_core.returns import needs_evidence
from tailrisk_data import USUAL_SIGNALS, asset_names, local_sources
from tailrisk_ui.web import controls, state

_NAMES = {"recommended": "Recommended", "classic": "Papers'"}


def _same_markets(changes: dict[str, Any]) -> dict[str, Any]:
    """Where none are named, a series would else join or leave them by being a signal."""
    study = state.current()
    with suppress(TailriskError):  # the page says what is wrong with the data
        local = local_sources(study)
        if (held := asset_names(study, local)) != asset_names(study.replace(**changes), local):
            return changes | {"assets": held}
    return changes


def with_method(method: str) -> dict[str, Any]:
    """Another method for the same portfolio. Holdings stay exact, and on their own days."""
    study = state.current()
    kept = {"pnl": study.pnl, "align": study.align} if study.holdings else {}
    return _same_markets({"method": method} | kept)


def switch() -> None:
    controls.bound(
        st.radio,
        "method",
        changes=with_method,
        options=list(_NAMES),
        format_func=_NAMES.__getitem__,
        horizontal=True,
        help="Recommended is our best tested forecast, and also reads highs, lows and the VIX. "
        "The papers' method, classic, is GJR-t on closes.",
    )


def signals(study: Study) -> None:
    controls.several(
        "signals",
        list(dict.fromkeys([*USUAL_SIGNALS, *study.signals, *local_sources(study)])),
        changes=lambda names: _same_markets({"signals": names}),
        accept_new_options=True,
        select_all=False,
        disabled=not (study.signals or needs_evidence(study)),
        placeholder="None",
        help="Series that need not be held. The range filter reads the VIX, and the ridge mean "
        "any other.",
    )

"""Choices of what to look at. They are no part of the study, but hold across pages and in links."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from itertools import permutations
from typing import TypeVar

import numpy as np
import streamlit as st

from tailrisk_core import Fit, Study, TailriskError
from tailrisk_core.analysis import FittedModel
from tailrisk_data import is_numbered, row_numbers, stand_in_days
from tailrisk_ui import shown
from tailrisk_ui.units import percent
from tailrisk_ui.web import state

Option = TypeVar("Option")


def pick(
    label: str,
    options: Sequence[Option],
    help: str,
    *,
    default: int = 0,
    format_func: Callable[[Option], str] = str,
) -> Option:
    key = state.widget_key(f"pick:{label}")
    # A link may hold an option's own value, from before it had a plain name.
    linked = (x for say in (format_func, str) for x in options if say(x) == state.view().get(label))
    wanted = next(linked, options[default])
    if st.session_state.get(key) != wanted:
        st.session_state[key] = wanted

    return st.selectbox(
        label,
        options,
        format_func=format_func,
        key=key,
        help=help,
        width=490,  # half the page
        on_change=lambda: state.view().update({label: format_func(st.session_state[key])}),
    )


def pick_position(label: str, names: Sequence[str], help: str, default: int = 0) -> int:
    return pick(label, range(len(names)), help, default=default, format_func=names.__getitem__)


def pick_asset(assets: Sequence[str]) -> str:
    return pick("Market", assets, "The market shown on this page.")


def pick_model(fit: Fit) -> FittedModel:
    """There is no choice where the two are one fit."""
    if fit.tomorrow.is_history:
        return fit.history
    names = {"history": "History: all rows", "forecast": "The forecast"}
    about = "History describes the whole sample. The forecast is behind VaR, ES and CoVaR."
    chosen = pick("Model shown", tuple(names), about, format_func=names.__getitem__)
    return fit.history if chosen == "history" else fit.tomorrow


def pick_some(of: shown.Studied, usual: int = shown.MOST) -> list[str]:
    """Every market, or else a few of too many: at first, the largest risks."""
    ranked = shown.ranked(of)
    if not shown.too_many(ranked):
        return list(ranked)
    key, label = state.widget_key("pick:Among"), "Among"
    linked = [x for x in state.view().get(label, "").split("\n") if x in ranked]
    wanted = list(dict.fromkeys(linked))[: shown.MOST] or list(ranked[:usual])
    if st.session_state.get(key) != wanted:
        st.session_state[key] = wanted
    st.multiselect(
        f"Among these of the {len(ranked)} markets",
        ranked,
        key=key,
        max_selections=shown.MOST,
        select_all=False,
        help="At first, those with the largest exposure times standard deviation.",
        on_change=lambda: state.view().update({label: "\n".join(st.session_state[key])}),
    )
    if len(wanted) < 2:
        raise TailriskError("Choose two markets or more.")
    return wanted


def pick_level(study: Study) -> int:
    """The position of a level among the study's."""
    return study.levels.index(pick("Level", study.levels, "The level shown.", format_func=percent))


def pick_side() -> str:
    names = {"lower": "Lower: losses", "upper": "Upper: gains"}
    return pick("Tail", tuple(names), "The tail shown.", format_func=names.__getitem__)


def _pair_text(assets: Sequence[str], pair: Sequence[int]) -> str:
    return " and ".join(assets[i] for i in pair)


def pick_pair(assets: Sequence[str], default: tuple[int, int] = (0, 1)) -> tuple[int, int]:
    if linked := state.view().get("Pair"):  # released links join the two by an arrow
        state.view()["Pair"] = linked.replace(" → ", " and ")
    about, text = "The second is read when the first is at its worst.", partial(_pair_text, assets)
    if shown.too_many(assets):
        return _pick_each(assets, default, about)
    pairs = list(permutations(range(len(assets)), 2))
    return pick("Pair", pairs, about, default=pairs.index(default), format_func=text)


def _pick_each(assets: Sequence[str], default: tuple[int, int], about: str) -> tuple[int, int]:
    """Two lists of markets, where one of pairs would be too long."""
    linked = state.view().pop("Pair", "")
    for first in assets:
        if linked.startswith(lead := f"{first} and ") and linked[len(lead) :] in assets:
            state.view().update({"First market": first, "Second market": linked[len(lead) :]})
    left, right = st.columns(2, gap="xsmall")
    with left:
        one = pick_position("First market", assets, about, default[0])
    others = [x for x in range(len(assets)) if x != one]
    usual = others.index(default[1] if default[1] != one else default[0])
    with right:
        return one, pick(
            "Second market", others, about, default=usual, format_func=assets.__getitem__
        )


def choose_pair(assets: Sequence[str], pair: Sequence[int]) -> None:
    state.view()["Pair"] = _pair_text(assets, pair)


def pick_period(
    label: str, usual: tuple[date, date], within: tuple[date, date], help: str
) -> tuple[date, date]:
    key = state.widget_key(f"pick:{label}")
    if is_numbered(np.array(within, "datetime64[D]")):
        (low, high), rows = row_numbers(within).tolist(), tuple(row_numbers(usual).tolist())
        picked = st.slider(label, low, high, rows, format="row %d", help=help)
        begin, end = stand_in_days(np.array(picked)).tolist()
        return begin, end
    try:
        begin, end = map(date.fromisoformat, state.view().get(label, "").split("/"))
    except ValueError:
        begin, end = usual
    begin, end = max(begin, within[0]), min(end, within[1])
    wanted = (begin, end) if begin <= end else usual
    if st.session_state.get(key) != wanted:
        st.session_state[key] = wanted

    def keep() -> None:
        state.view()[label] = "/".join(map(date.isoformat, st.session_state[key]))

    st.slider(label, *within, key=key, format="YYYY-MM-DD", help=help, on_change=keep)
    return wanted

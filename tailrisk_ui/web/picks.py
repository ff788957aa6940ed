"""Choices of what to look at. They are no part of the study, but hold across pages and in links."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from itertools import permutations
from typing import TypeVar

import numpy as np
import streamlit as st

from tailrisk_core import Study
from tailrisk_core.data.numbered import is_numbered, row_numbers, stand_in_days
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


def pick_level(study: Study) -> int:
    """The position of a level among the study's."""
    return study.levels.index(pick("Level", study.levels, "The level shown.", format_func=percent))


def pick_side() -> str:
    names = {"lower": "Lower: losses", "upper": "Upper: gains"}
    return pick("Tail", tuple(names), "The tail shown.", format_func=names.__getitem__)


def _pair_text(assets: Sequence[str], pair: Sequence[int]) -> str:
    return " and ".join(assets[i] for i in pair)


def pick_pair(assets: Sequence[str], default: tuple[int, int] = (0, 1)) -> tuple[int, int]:
    pairs = list(permutations(range(len(assets)), 2))
    if linked := state.view().get("Pair"):  # released links join the two by an arrow
        state.view()["Pair"] = linked.replace(" → ", " and ")
    about, text = "The second is read when the first is at its worst.", partial(_pair_text, assets)
    return pick("Pair", pairs, about, default=pairs.index(default), format_func=text)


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

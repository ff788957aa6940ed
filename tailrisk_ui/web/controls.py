"""Widgets bound to the study's settings. Labels, help and choices come from `Study`."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import date
from itertools import permutations
from typing import Any, TypeVar, get_args

import streamlit as st

from tailrisk_core.study import Study
from tailrisk_ui.web import state
from tailrisk_ui.words.units import percent

Option = TypeVar("Option")

_NAMES = {
    "gjr": "GJR-GARCH",
    "garch": "GARCH",
    "egarch": "EGARCH",
    "aparch": "APARCH",
    "igarch": "IGARCH",
    "score": "Score-driven",
    "sv": "Stochastic volatility",
    "skew-normal": "Skewed normal",
    "skew-ged": "Skewed GED",
    "asymmetric-t": "Student t with two tails",
    "ast": "Skewed t with two tails",
    "lead-lag": "Lead-lag",
    "aic": "AIC",
    "bic": "BIC",
    "min-es": "Least ES",
    "crra": "Most CRRA utility",
    "hq": "Hannan–Quinn",
    "gpd": "Extreme-value (GPD)",
    "t": "Student t",
    "skew-t": "Skewed t",
    "ged": "GED",
    "ar1": "AR(1)",
    "arma": "ARMA",
    "r": "R-vine",
    "c": "C-vine",
    "d": "D-vine",
}


def option_name(option: str) -> str:
    return _NAMES.get(option, option.replace("-", " ").capitalize())


def expert() -> AbstractContextManager[object]:
    # The key keeps it open when a control appears above it.
    return st.expander("Expert settings", key="expert")


def _unchanged(value: Any) -> Any:
    return value


def bound(
    widget: Callable[..., Any],
    name: str,
    *,
    shown: Callable[[Any], Any] = _unchanged,
    changes: Callable[[Any], Mapping[str, Any]] | None = None,
    asset: str | None = None,
    **options: Any,
) -> None:
    """Draw a widget that shows a setting and writes it back.

    `shown` turns the setting into the widget's value; `changes` turns that into settings.
    With `asset`, the setting is that market's own.
    """
    field, key = Study.model_fields[name], options.pop("key", f"setting:{name}")
    study = state.current()
    value = shown(getattr(study.for_asset(asset) if asset else study, name))
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def write_back() -> None:
        picked = st.session_state[key]
        state.change_margin(asset, changes(picked) if changes else {name: picked})

    options = {"label": field.title, "help": field.description} | options
    widget(key=key, on_change=write_back, **options)


def choice(name: str, **options: Any) -> None:
    values = get_args(Study.model_fields[name].annotation)
    options = {"options": values, "format_func": option_name, **options}
    bound(st.selectbox, name, **options)


def number(name: str, **options: Any) -> None:
    options = {"step": 1, "value": None} | options
    bound(st.number_input, name, **options)


def day(name: str) -> None:
    limits: dict[str, Any] = {"min_value": date.min, "max_value": date.max}
    if date(1900, 1, 1) <= (getattr(state.current(), name) or date.today()) <= date(2100, 1, 1):
        limits = {"min_value": date(1900, 1, 1), "max_value": date(2100, 1, 1)}
    bound(st.date_input, name, value=None, format="YYYY-MM-DD", **limits)


def share_slider(name: str, **options: Any) -> None:
    bound(
        st.slider,
        name,
        shown=lambda share: round(share * 100, 6),
        changes=lambda value: {name: round(value / 100, 8)},
        min_value=1.0,
        max_value=30.0,
        step=0.5,
        format="%g%%",
        **options,
    )


def levels() -> None:
    usual = {0.9, 0.95, 0.975, 0.99, 0.995, 0.999}
    choices = sorted(usual | set(state.current().levels))
    bound(st.multiselect, "levels", shown=list, options=choices, format_func=percent)


def remember(label: str, option: object) -> None:
    st.session_state.setdefault("picks", {})[label] = option


def pick(
    label: str,
    options: Sequence[Option],
    help: str,
    *,
    default: int = 0,
    format_func: Callable[[Option], str] = str,
) -> Option:
    """A choice of what to look at. It is not part of the study, but it holds across pages."""
    memory, key = st.session_state.setdefault("picks", {}), f"pick:{label}"
    linked = (x for x in options if format_func(x) == state.view().get(label))
    if memory.get(label) in options:
        wanted = memory[label]
        state.view()[label] = format_func(wanted)
    else:
        wanted = next(linked, options[default])
    if st.session_state.get(key) != wanted:
        st.session_state[key] = wanted

    return st.selectbox(
        label,
        options,
        format_func=format_func,
        key=key,
        help=help,
        on_change=lambda: remember(label, st.session_state[key]),
    )


def pick_asset(assets: Sequence[str]) -> str:
    return pick("Market", assets, "The market shown on this page.")


def pick_level(study: Study) -> int:
    """The position of a level among the study's."""
    return study.levels.index(pick("Level", study.levels, "The level shown.", format_func=percent))


def pick_side() -> str:
    names = {"lower": "Lower: losses", "upper": "Upper: gains"}
    return pick("Tail", tuple(names), "The tail shown.", format_func=names.__getitem__)


def pick_pair(assets: Sequence[str], default: tuple[int, int] = (0, 1)) -> tuple[int, int]:
    pairs = list(permutations(range(len(assets)), 2))
    return pick(
        "Pair",
        pairs,
        "The source, then the target.",
        default=pairs.index(default),
        format_func=lambda pair: " → ".join(assets[i] for i in pair),
    )

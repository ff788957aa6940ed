"""Widgets bound to the study's settings. Labels, help and choices come from `Study`."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import date
from typing import Any

import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_ui.units import percent
from tailrisk_ui.view import in_period
from tailrisk_ui.web import show, sign_in, state

_NAMES = {
    "skew-normal": "Skewed normal",
    "skew-ged": "Skewed GED",
    "asymmetric-t": "Student t with two tails",
    "ast": "Skewed t with two tails",
    "lead-lag": "Lead-lag",
    "ridge": "Ridge, on every market",
    "all": "All rows",
    "window": "The backtest's window",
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
    field, key = Study.model_fields[name], state.widget_key(options.pop("key", f"setting:{name}"))
    study = state.current()
    value = shown(getattr(study.for_asset(asset) if asset else study, name))
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def write_back() -> None:
        picked = st.session_state[key]
        state.change_margin(asset, changes(picked) if changes else {name: picked})

    words = {"label": field.title, "help": field.description}
    options = {k: in_period(x or "", state.period()) for k, x in words.items()} | options
    widget(key=key, on_change=write_back, **options)


def choice(name: str, **options: Any) -> None:
    options = {"options": Study.choices(name), "format_func": option_name, **options}
    bound(st.selectbox, name, **options)


def several(name: str, options: Sequence[Any], **more: Any) -> None:
    bound(st.multiselect, name, shown=list, options=options, **more)


def offer(
    label: str, help: str, settings: Mapping[str, Any], asset: str | None = None, **look: Any
) -> None:
    """A button that applies settings."""
    st.button(label, help=help, on_click=state.change_margin, args=(asset, settings), **look)


def number(name: str, **options: Any) -> None:
    options = {"step": 1, "value": None} | options
    bound(st.number_input, name, **options)


def day(name: str) -> None:
    limits: dict[str, Any] = {"min_value": date.min, "max_value": date.max}
    if date(1900, 1, 1) <= (getattr(state.current(), name) or date.today()) <= date(2100, 1, 1):
        limits = {"min_value": date(1900, 1, 1), "max_value": date(2100, 1, 1)}
    bound(st.date_input, name, value=None, format="YYYY-MM-DD", **limits)


def in_percent(widget: Callable[..., Any], name: str, **options: Any) -> None:
    bound(
        widget,
        name,
        shown=lambda share: round(share * 100, 6),
        changes=lambda value: {name: round(value / 100, 8)},
        **options,
    )


def share_slider(name: str, **options: Any) -> None:
    in_percent(st.slider, name, min_value=1.0, max_value=30.0, step=0.5, format="%g%%", **options)


def levels() -> None:
    usual = {0.9, 0.95, 0.975, 0.99, 0.995, 0.999}
    several("levels", sorted(usual | set(state.current().levels)), format_func=percent)


def scope(study: Study, asset: str, names: Sequence[str]) -> str | None:
    """A switch for giving one market its own values of some settings. Gives it, if it has."""
    own = any(name in study.own_settings.get(asset, {}) for name in names)

    def switch(on: bool) -> dict[str, Any]:
        values = {name: getattr(study, name) if on and name == names[0] else None for name in names}
        return {"asset_models": study.with_own(asset, values)}

    bound(
        st.toggle, "asset_models", shown=lambda _: own, changes=switch,
        label=show.plain(f"For {asset} alone"), help="Give this market its own settings.",
    )  # fmt: skip
    return asset if own else None


def file_drop(label: str, take: Callable[[Any], None], **options: Any) -> None:
    """An uploader that hands over what it is given, and is then empty again."""
    uses = st.session_state.get(f"uses:{label}", 0)
    key = state.widget_key(f"drop:{label}:{uses}")

    def hand_over() -> None:
        st.session_state[f"uses:{label}"] = uses + 1  # only a new key empties the widget
        try:
            sign_in.visitor()
            if given := st.session_state[key]:
                take(given)
        except TailriskError as error:
            state.refuse(str(error))

    st.file_uploader(label, key=key, on_change=hand_over, **options)

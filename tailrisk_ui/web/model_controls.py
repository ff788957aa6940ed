"""The settings of each stage, as its page shows them."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from tailrisk_core.dependence.pair import family_label
from tailrisk_core.margins import volatility as models
from tailrisk_core.study import Study
from tailrisk_core.study.specs import RIVALS, VINE_FAMILIES
from tailrisk_ui.web import controls, jobs, show, state

_TABLE_6 = ("garch-independent", "vol=egarch", "vol=garch", "vol=gjr")
_VARIANTS = (
    *("vol=garch", "vol=gjr", "vol=egarch", "vol=score", "mean=lead-lag", "dynamic=true"),
    *("tails=off", "families=gaussian", "families=frank", "families=clayton"),
)
_TAIL_SETTINGS = (
    "lower_tail",
    "upper_tail",
    "lower_threshold",
    "upper_threshold",
    "tails",
    "interior",
)
_FILTER_SETTINGS = (
    "vol",
    "dist",
    "mean",
    "ar_order",
    "ma_order",
    "arch_order",
    "garch_order",
    "select",
)


def _scope(study: Study, asset: str, names: Sequence[str]) -> str | None:
    """A switch for giving one market its own values of some settings. Gives it, if it has."""
    own = any(name in study.own_settings.get(asset, {}) for name in names)

    def switch(on: bool) -> dict[str, Any]:
        values = {name: getattr(study, name) if on and name == names[0] else None for name in names}
        return {"asset_models": study.with_own(asset, values)}

    controls.bound(
        st.toggle, "asset_models", shown=lambda _: own, changes=switch,
        label=show.plain(f"For {asset} alone"), help="Give this market its own settings.",
    )  # fmt: skip
    return asset if own else None


def volatility(study: Study, shown: str) -> None:
    asset = _scope(study, shown, _FILTER_SETTINGS)
    now = study.for_asset(shown)
    automatic = now.select != "off"
    titles = {x: models.named(x).title or models.named(x).label for x in Study.choices("vol")}
    controls.choice("vol", asset=asset, disabled=automatic, format_func=titles.__getitem__)
    for name in ("dist", "mean"):
        controls.choice(name, asset=asset, disabled=automatic)
    if now.mean == "arma" and not automatic:
        for name in ("ar_order", "ma_order"):
            controls.choice(name, asset=asset, options=range(4), format_func=str)
    with controls.expert():
        fixed = automatic or not models.named(now.vol).has_lags
        for name in ("arch_order", "garch_order"):
            controls.choice(name, asset=asset, options=(1, 2), format_func=str, disabled=fixed)
        controls.choice("select", asset=asset)


def tails(study: Study, shown: str) -> str | None:
    """Gives the market, if the settings are its own."""
    asset = _scope(study, shown, _TAIL_SETTINGS)
    now = study.for_asset(shown)
    for side in ("lower", "upper"):
        unused = now.tails == "off" or getattr(now, f"{side}_threshold") is not None
        controls.share_slider(f"{side}_tail", asset=asset, disabled=unused)
    with controls.expert():
        controls.choice("tails", asset=asset)
        controls.choice("interior", asset=asset)
        for side in ("lower", "upper"):
            controls.number(f"{side}_threshold", asset=asset, step=0.1, placeholder="By share")
    return asset


def vine(study: Study, assets: tuple[str, ...]) -> None:
    controls.choice("vine", changes=lambda kind: {"vine": kind, "order": ()})
    if study.vine != "r":
        controls.bound(
            st.multiselect,
            "order",
            shown=list,
            options=assets,
            label="Roots" if study.vine == "c" else "Path",
            placeholder="Selected from the data",
        )
    with controls.expert():
        controls.choice("criterion")
        controls.bound(st.toggle, "independence_test")
        controls.bound(st.toggle, "dynamic", label="Forecast with a time-varying vine")
        controls.number("truncation", placeholder="All")
        controls.bound(st.multiselect, "shift", shown=list, options=assets, placeholder="None")
        controls.bound(
            st.pills,
            "families",
            shown=list,
            selection_mode="multi",
            options=VINE_FAMILIES,
            format_func=family_label,
            help="The candidates for each edge. Those after Joe are slower to fit.",
        )
        group = "classic" if set(study.families) == set(VINE_FAMILIES) else "all"
        st.button(
            f"Use {group} families",
            on_click=state.change,
            kwargs={"families": group},
            help="The classic ones are the first six.",
        )


def model_choices(study: Study) -> list[str]:
    return list(dict.fromkeys([*RIVALS, *_VARIANTS, *study.compare, study.versus]))


def backtest(study: Study) -> None:
    controls.bound(
        st.multiselect,
        "compare",
        shown=list,
        options=model_choices(study),
        accept_new_options=True,
        help="Pick rivals, or type a variant of the study such as vol=egarch+families=frank.",
    )
    with st.container(horizontal=True, gap="xsmall"):
        for label, names, about in (
            ("All rivals", RIVALS, "The seven standard models."),
            ("Eo's Table 6", _TABLE_6, "Three volatility models and the independent benchmark."),
        ):
            st.button(label, on_click=state.change, kwargs={"compare": names}, help=about)
    controls.day("test_start")
    controls.number("window", placeholder="Automatic", step=50)
    with controls.expert():
        controls.bound(st.toggle, "dynamic", label="Time-varying vine")
        controls.number("refit")
        controls.number("draws", step=1000)
        controls.number("seed")
        controls.levels()
        jobs.clear_button()

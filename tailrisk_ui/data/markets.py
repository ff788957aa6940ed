"""Choosing the prices: the preset and the markets."""

from collections.abc import Collection
from typing import Any

import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_core.returns import study_returns
from tailrisk_core.study import PRESETS
from tailrisk_data import (
    AMBIGUOUS,
    CATALOGUE,
    OVERRIDES,
    SAMPLE_SERIES,
    TRADED,
    asset_names,
    gather,
    held_assets,
    local_sources,
    split_ticker,
)
from tailrisk_ui.web import controls, state

MARKET_THEN_MARK = {"asset_models": ":", "stress": "=", "currencies": "="}


def _naming_only(study: Study, markets: Collection[str]) -> dict[str, Any]:
    """The settings that name markets, less what they say of any other."""
    kept = {name: [x for x in getattr(study, name) if x in markets] for name in ("order", "shift")}
    for name, mark in MARKET_THEN_MARK.items():
        kept[name] = [x for x in getattr(study, name) if x.rpartition(mark)[0] in markets]
    return kept


def with_assets(assets: list[str]) -> dict[str, Any]:
    """New markets, and what must change with them."""
    study = state.current()
    return {"assets": assets, "weights": ()} | _naming_only(study, [*assets, *held_assets(study)])


def settled(changes: dict[str, Any]) -> dict[str, Any]:
    """These changes, and the end of every setting for a market or a currency that they remove."""
    try:
        study = state.current().replace(**changes)
        sources = gather(study)
    except TailriskError:  # the change that mends the study will settle it
        return changes
    foreign = [name[:3] for name, source in sources.items() if source.is_rate]
    hedge = [code for code in study.hedge if code in (*foreign, "all")]
    weights = study.weights if len(study.weights) == len(sources) - len(foreign) else ()
    return changes | _naming_only(study, sources) | {"hedge": hedge, "weights": weights}


def with_holdings(source: str) -> dict[str, Any]:
    """New holdings, and what must change with them. An edit keeps what was chosen since."""
    study = state.current()
    held = held_assets(study.model_copy(update={"holdings": source}))
    rates = [f"{code}{study.currency}" for code in TRADED]  # `settled` knows which of them stay
    changes: dict[str, Any] = {"holdings": source, "assets": (), "weights": ()}
    changes |= _naming_only(study, [*held, *rates])
    changes["tickers"] = [x for x in study.tickers if split_ticker(x)[0] in held]
    if not study.holdings:
        changes |= {"pnl": "exact", "align": "every-day"}
    if study.preset == "sample" and set(held) <= set(SAMPLE_SERIES):
        return settled(changes)
    return settled(changes | leaving_preset(study))


def leaving_preset(study: Study) -> dict[str, Any]:
    """A preset's dates may miss those of other prices, and would value a book at old ones."""
    if study.preset == "custom" or study.bundle:
        return {}
    return dict.fromkeys(("start", "end", "test_start")) | {"preset": "custom"}


def preset() -> None:
    def start_over(name: str) -> dict[str, Any]:
        study = state.current()
        if name == "custom" and (study.assets or study.holdings):
            return {"preset": name}
        if study.holdings:
            state.refuse("A preset has no holdings. The browser's Back button brings yours back.")
        method = study.method if name in ("sample", "custom") else "classic"  # as in its paper
        if name == (served := state.served_study()).preset and (
            name != "custom" or served.holdings
        ):
            return dict(served.replace(method=method) if state.method_is_open() else served)
        files = () if study.bundle or name == "sample" else ("uploads", "rename", *OVERRIDES)
        return dict(
            Study(preset=name, method=method, **{key: getattr(study, key) for key in files})
        )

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
        study_returns(study.replace(**changes))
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
        if held := [name for name in held_assets(study) if name not in series]:
            state.refuse(f"{held[0]} is held. Delete it from the holdings on the Portfolio page.")
            return {}
        new = settled(with_assets(list(series)) | {"tickers": typed})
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

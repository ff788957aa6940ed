"""Choosing currencies, and asking for what a book still lacks."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_core.returns import Returns, study_returns
from tailrisk_data import TRADED, CurrencyError
from tailrisk_ui.data import uploads
from tailrisk_ui.data.markets import settled
from tailrisk_ui.shown import too_many
from tailrisk_ui.web import controls, picks, show, state

_CODES = list(dict.fromkeys(["USD", "EUR", "GBP", "JPY", *sorted(TRADED)]))
_PER_ROW = 4


def _pick_code(setting: str, now: str, codes: Sequence[str], **options: Any) -> None:
    controls.bound(
        st.selectbox,
        setting,
        shown=lambda _: now or None,
        options=list(dict.fromkeys([*codes, now] if now else codes)),
        index=None,
        accept_new_options=True,
        filter_mode="prefix",
        **options,
    )


def base_currency(study: Study, **options: Any) -> None:
    def changes(code: str | None) -> dict[str, Any]:
        return settled({"currency": code or ""})

    _pick_code("currency", study.currency, _CODES, changes=changes, placeholder="None", **options)


def _with_currency(names: Sequence[str], code: str | None) -> dict[str, Any]:
    others = [x for x in state.current().currencies if x.rpartition("=")[0] not in names]
    return settled({"currencies": others + [f"{name}={code}" for name in names if code]})


def _currency_of(names: Sequence[str], code: str, label: str) -> None:
    _pick_code(
        "currencies",
        code,
        [*_CODES, "GBp"],
        changes=partial(_with_currency, names),
        key=f"currency of:{label}",
        label=show.plain(f"Currency of {label}"),
        placeholder="Not known",
        help="The currency that prices are in. GBp is pence.",
    )


def _many_currencies(codes: Mapping[str, str]) -> None:
    which, one, rest = st.columns(3, vertical_alignment="bottom")
    with which:
        name = picks.pick("Change", list(codes), "The market whose currency is set beside this.")
    with one:
        _currency_of([name], codes[name], name)
    if unknown := [x for x in codes if not codes[x]]:
        with rest:
            _currency_of(unknown, "", f"all {len(unknown)} not known")
    table = pd.DataFrame({"Market": list(codes), "Currency": [x or None for x in codes.values()]})
    show.table(
        table.sort_values("Currency", na_position="first", kind="stable").fillna("Not known"),
        "currencies",
    )


def _currencies(study: Study, known: Mapping[str, str]) -> None:
    told = {name: code for name, _, code in (x.rpartition("=") for x in study.currencies)}
    codes = {name: told.get(name, code) for name, code in known.items()}
    if too_many(codes):
        _many_currencies(codes)
        return
    for i, (name, code) in enumerate(codes.items()):
        if i % _PER_ROW == 0:
            row = st.columns(_PER_ROW, vertical_alignment="bottom")
        with row[i % _PER_ROW]:
            _currency_of([name], code, name)


def currencies(study: Study, returns: Returns) -> None:
    base_currency(study, width=240)
    quoted = returns.quotes.currencies if returns.quotes else {}
    _currencies(study, {name: quoted.get(name, "") for name in returns.assets})
    show.note("With a base currency, the rate of each other currency is a market of its own.")


def hedges(study: Study, foreign: Sequence[str]) -> None:
    """A hedge that the study names always has a switch, so that it can be taken off."""
    hedged = list(foreign) if "all" in study.hedge else list(study.hedge)

    def is_on(code: str, setting: Sequence[str]) -> bool:
        return code in setting or "all" in setting

    def switch(code: str, on: bool) -> dict[str, Any]:
        others = [x for x in hedged if x != code]
        return {"hedge": [*others, code] if on else others}

    for code in dict.fromkeys([*foreign, *hedged]):
        controls.bound(
            st.toggle, "hedge", shown=partial(is_on, code),
            changes=partial(switch, code), key=f"hedge:{code}", label=f"Hedge {code}",
            help="Leave this currency's moves out, as a perfect hedge at no cost would.",
        )  # fmt: skip


def remedy(study: Study) -> None:
    """Beside the message of a book that cannot be valued, the controls that can mend it."""
    if not (study.holdings or study.currency or study.currencies):
        return
    try:
        study_returns(study)
    except TailriskError as error:
        base_currency(study, key="wanted currency", width=240)
        unsure = error.markets if isinstance(error, CurrencyError) else ()
        told = (item.rpartition("=")[0] for item in study.currencies)
        _currencies(study, dict.fromkeys([*unsure, *told], ""))
        if not isinstance(error, CurrencyError):
            uploads.drop("Add prices, exchange rates or other holdings")

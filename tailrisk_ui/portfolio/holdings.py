"""The editable table of holdings."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from tailrisk_core import Fit, Study, TailriskError, fit
from tailrisk_data import CurrencyError, Holding, as_csv, holdings_of
from tailrisk_ui.data.markets import with_holdings
from tailrisk_ui.portfolio import rebalancing, tables
from tailrisk_ui.web import controls, show, state


def _holding(number: int, cells: Mapping[str, Any]) -> Holding:
    asset, currency = (str(cells.get(x) or "").strip() for x in ("asset", "currency"))
    quantity, value = (
        None if (x := cells.get(name)) is None else float(x) for name in ("quantity", "value")
    )
    if not asset:
        raise TailriskError(f"Row {number} names no asset.")
    if (quantity is None) == (value is None):
        raise TailriskError(f"Give {asset} a quantity or a value, and leave the other empty.")
    return Holding(asset, quantity, value, currency)


def edited(rows: list[Holding], edits: Mapping[str, Any]) -> list[Holding]:
    """The rows after what Streamlit's editor has recorded."""
    kept = [
        row._asdict() | edits["edited_rows"].get(i, {})
        for i, row in enumerate(rows)
        if i not in edits["deleted_rows"]
    ]
    return [
        _holding(number, cells)
        for number, cells in enumerate([*kept, *edits["added_rows"]], 1)
        if any(cells.get(name) not in (None, "") for name in Holding._fields)
    ]


def take_up(rows: list[Holding], works_now: bool) -> None:
    """Any edit of a study that is already broken may be a step towards mending it."""
    if not rows:
        raise TailriskError("The table is empty.")
    study = state.current().replace(**with_holdings(as_csv(rows)))
    if works_now:
        with suppress(CurrencyError):  # the page then asks for it
            fit(study)
    state.adopt(study)


def editor(study: Study, result: Fit | None) -> None:
    """Without holdings, it starts from the weights."""
    rows: list[Holding] = []
    with suppress(TailriskError):  # the page has said why
        rows = list(holdings_of(study).rows)
    if result and not study.holdings:
        rows = rebalancing.as_holdings(result, rebalancing.shares_now(result))
    key = state.widget_key(f"holdings:{hash(tuple(rows))}")  # a refused edit stays in the table
    refusal = f"refused:{key}"

    def apply() -> None:
        try:
            take_up(edited(rows, st.session_state[key]), works_now=result is not None)
        except TailriskError as error:
            st.session_state[refusal] = f"{error} The portfolio stays as it was."

    kinds = {"asset": "str", "quantity": float, "value": float, "currency": "str"}
    text, number = st.column_config.TextColumn, st.column_config.NumberColumn
    base = study.currency or "the base currency"
    columns = {
        "asset": text("Asset", help="A market's name, or CASH."),
        "quantity": number("Quantity", format="localized", help="Units held; negative is short."),
        "value": number(f"Value in {base}", format="localized", help="In place of a quantity."),
        "currency": text("Currency", help="Of the asset's prices, or of the cash. GBp is pence."),
    }
    with st.form("holdings", border=False):
        table = pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
        st.data_editor(
            table,
            key=key,
            num_rows="dynamic",
            hide_index=True,
            column_config=columns,
            placeholder="",
        )
        if message := st.session_state.pop(refusal, ""):
            show.error(message)
        with st.container(horizontal=True, vertical_alignment="center"):
            label = "Apply holdings" if study.holdings else "Use these holdings"
            st.form_submit_button(label, on_click=apply, help="Use this table as the portfolio.")
            show.note("Add a row at the foot. To delete one, tick its left edge and press Delete.")


def tab(result: Fit) -> None:
    editor(result.study, result)
    if result.study.holdings:
        show.views(tables.positions(result))
        kept = "The same shares, without cash" if rebalancing.invested(result) else "Equal weights"
        about = f"{kept}. The browser's Back button brings the holdings back."
        controls.offer("Use weights instead", about, rebalancing.as_weights(result))

"""The parts of the Data page that describe the returns."""

import pandas as pd
import streamlit as st

from tailrisk_core import Fit, Study
from tailrisk_core.dependence import find_leads
from tailrisk_core.returns import Returns, study_prices
from tailrisk_data import some
from tailrisk_engine import Kind
from tailrisk_ui.data import figures, tables
from tailrisk_ui.data.origins import markets_and_signals
from tailrisk_ui.shown import largest, ranked
from tailrisk_ui.units import listing
from tailrisk_ui.web import controls, picks, show, sign_in, state


def price_paths(study: Study, prices: pd.DataFrame, returns: Returns, test_row: int | None) -> None:
    show.views(figures.price_chart(prices, returns, test_row, largest(Fit(study, returns))))
    closing_hours(study, returns)


def one_market(study: Study, returns: Returns, test_row: int | None) -> None:
    column = returns.names.index(picks.pick_asset(ranked(Fit(study, returns))))
    show.views(
        figures.return_chart(returns, column, test_row), figures.return_checks(returns, column)
    )


def _refresh() -> None:
    if not sign_in.is_admitted():
        return
    notices = study_prices(state.current(), refresh=True).notices
    if failures := [f"{x.text}." for x in notices if x.kind is Kind.FAILED_REFRESH]:
        state.refuse(" ".join(failures))


def sources(study: Study, returns: Returns) -> None:
    found, signals = markets_and_signals(study)
    show.views(tables.sources(found, signals))
    show.note(tables.describe_digest(returns))
    if any(source.downloaded for source in found.values()):
        st.button("Refresh from Yahoo", on_click=_refresh, help="If it fails, these prices stay.")


def _named(markets: list[str]) -> str:
    return listing(markets) if len(markets) <= 5 else some(markets, 3)


def closing_hours(study: Study, returns: Returns) -> None:
    """Say which markets close last, and offer to shift them."""
    shift: list[str] = []
    if study.shift:
        label = "Undo"
        text = f"Dependence views take {_named(list(study.shift))} a day earlier; no forecast does."
    elif returns.period == "day" and (leads := find_leads(returns)):
        shift, first = list(dict.fromkeys(lead.late for lead in leads)), leads[0]
        label = "Shift by a day"
        seem = "seems" if len(shift) == 1 else "seem"
        text = (
            f"{_named(shift)} {seem} to close later: {first.late}'s τ with "
            f"{first.early} is {first.same_day_tau:.2f} on the same date, and "
            f"{first.next_day_tau:.2f} with {first.early}'s next day."
        )
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f":material/schedule: {show.plain(text)}", width="content")
        about = "Pair late markets with the others' next day, in the dependence views only."
        controls.offer(label, about, {"shift": shift}, type="tertiary")

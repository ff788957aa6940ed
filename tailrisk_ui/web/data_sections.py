"""The parts of the Data page that describe the returns."""

import pandas as pd
import streamlit as st
from scipy.special import ndtri

from tailrisk_core.data.returns import Returns
from tailrisk_core.data.sources import gather, load_prices
from tailrisk_core.dependence.closing_hours import find_leads
from tailrisk_core.study import Study
from tailrisk_ui.figures.checks import autocorrelation_chart, qq_chart
from tailrisk_ui.figures.series import return_chart
from tailrisk_ui.figures.style import asset_colour
from tailrisk_ui.tables import data as data_tables
from tailrisk_ui.web import picks, show, sign_in, state
from tailrisk_ui.words import notes
from tailrisk_ui.words.units import listing


def statistics(returns: Returns, test_row: int | None) -> None:
    show.table(data_tables.summary(returns, test_row), "summary-statistics")
    show.note(notes.RETURN_TESTS)
    show.table(data_tables.tests(returns, test_row), "return-tests")


def one_market(returns: Returns, test_start: str | None) -> None:
    column = returns.names.index(picks.pick_asset(returns.names))
    x, colour = returns.values[:, column], asset_colour(column)
    show.chart(return_chart(returns, column, test_start), "returns")
    show.charts(
        returns_qq=qq_chart(x, lambda p: x.mean() + x.std() * ndtri(p), "normal law", "%", colour),
        squared_returns=autocorrelation_chart(x * x, "Squared returns", colour),
    )


def quality(prices: pd.DataFrame) -> None:
    show.table(data_tables.days_lost(prices), "days-lost")
    flags = data_tables.flags(prices)
    if flags.empty:
        show.note("No gap, stale run or jump was found.")
    else:
        show.note(notes.PRICE_FLAGS)
        show.table(flags, "price-flags")


def _refresh() -> None:
    if not sign_in.is_admitted():
        return
    warnings = load_prices(state.current(), refresh=True).attrs["warnings"]
    if failures := [warning for warning in warnings if "are kept" in warning]:
        state.refuse(" ".join(failures))


def sources(study: Study, returns: Returns) -> None:
    found = gather(study)
    show.table(data_tables.sources(found).dropna(axis=1, how="all"), "sources")
    show.note(f"The digest of the returns is {returns.digest[:16]}.")
    if any(source.downloaded for source in found.values()):
        st.button("Refresh from Yahoo", on_click=_refresh, help="If it fails, these prices stay.")


def closing_hours(study: Study, returns: Returns) -> None:
    """Say which markets close last, and offer to shift them."""
    shift: list[str] = []
    if study.shift:
        label = "Undo"
        text = (
            f"Dependence views take {listing(list(study.shift))} a day earlier; no forecast does."
        )
    elif study.frequency == "daily" and (leads := find_leads(returns)):
        shift, first = list(dict.fromkeys(lead.late for lead in leads)), leads[0]
        label = "Shift by a day"
        text = (
            f"{listing(shift)} seem{'s' * (len(shift) == 1)} to close later: {first.late}'s τ with "
            f"{first.early} is {first.same_day_tau:.2f} on the same date, and "
            f"{first.next_day_tau:.2f} with {first.early}'s next day."
        )
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f":material/schedule: {show.plain(text)}", width="content")
        st.button(
            label,
            on_click=lambda: state.change(shift=shift),
            help="Pair late markets with the others' next day, in the dependence views only.",
            type="tertiary",
        )

"""The parts of the Overview page."""

from collections.abc import Iterator

import streamlit as st

from tailrisk_core import Fit
from tailrisk_core.margins.margin import tail_warnings
from tailrisk_ui.overview.tables import forecast_with_money
from tailrisk_ui.portfolio.words import (
    describe_book,
    describe_currencies,
    describe_positions,
    money_cards,
    whole,
)
from tailrisk_ui.units import percent
from tailrisk_ui.web import show

_MEANINGS = {
    "var": ("VaR", "The loss that is exceeded on {} of {}s."),
    "es": ("ES", "The average loss on the worst {} of {}s."),
}


def cards(fit: Fit) -> Iterator[show.Card]:
    if fit.study.holdings:
        yield from money_cards(fit, forecast_with_money(fit), f"the next {fit.period}")
        return
    for row in fit.forecast.to_dict("records"):
        for measure, (name, meaning) in _MEANINGS.items():
            about = meaning.format(percent(1 - row["level"]), fit.period)
            about += (
                f" In percent of {whole(fit)}. Simulation error ± {row[f'{measure}_error']:.3f}."
            )
            yield f"{name} {percent(row['level'])}", f"{row[measure]:.2f}%", about


def crash_pairs(fit: Fit) -> None:
    if not fit.dependence:
        return
    edges = [edge for edge in fit.dependence.vine.edges if edge.tree == 1]
    chances = {edge: edge.copula.finite_tail_dependence(0.05)[0] for edge in edges}
    with st.container(border=True, gap="xsmall"):
        st.markdown("**Strongest crash pairs**")
        for edge in sorted(edges, key=chances.__getitem__, reverse=True)[:3]:
            pair = f"{fit.assets[edge.first]} and {fit.assets[edge.second]}"
            st.progress(min(chances[edge], 1.0), show.plain(f"{pair}: {chances[edge]:.0%}"))
        st.caption(
            f"By the model, the share of their worst 5% of {fit.period}s that they have in "
            "common. Chance gives 5%."
        )


def health(fit: Fit) -> None:
    """Warnings about the data come last, and say nothing of the fits."""
    if not (fit.next_day.warnings or any(any(tail_warnings(x)) for x in fit.margins.values())):
        st.success("Every fit converged, with no fallback.", icon=":material/check:")
    book = describe_book(fit) if fit.study.holdings else describe_currencies(fit)
    returns = f"{len(fit.returns):,} returns from {fit.returns.dates[0]}"
    show.note(f"{describe_positions(fit)}; {returns}. {book}")
    show.warnings(sorted(fit.warnings, key=fit.returns.warnings.__contains__))

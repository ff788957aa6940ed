"""The parts of the Overview page."""

from collections.abc import Iterator

import streamlit as st

from tailrisk_core import Fit
from tailrisk_ui.units import listing, percent
from tailrisk_ui.web import show

_MEANINGS = {
    "var": ("VaR", "The loss that is exceeded on {} of {}s."),
    "es": ("ES", "The average loss on the worst {} of {}s."),
}


def cards(fit: Fit) -> Iterator[show.Card]:
    for row in fit.forecast.to_dict("records"):
        for measure, (name, meaning) in _MEANINGS.items():
            about = meaning.format(percent(1 - row["level"]), fit.period)
            about += f" Simulation error ± {row[f'{measure}_error']:.3f}."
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
    show.warnings(fit.warnings)
    if not fit.warnings:
        st.success("Every fit converged, with no fallback.", icon=":material/check:")
    holdings = [f"{name} {x:.0%}" for name, x in zip(fit.assets, fit.weights, strict=True)]
    if not fit.study.weights and len(holdings) > 4:
        holdings = [f"{len(holdings)} markets in equal parts"]
    show.note(f"{listing(holdings)}; {len(fit.returns):,} returns from {fit.returns.dates[0]}.")

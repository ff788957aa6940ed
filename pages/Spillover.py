import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.spillover import figures, panels, tables
from tailrisk_ui.web import show

with page("Spillover") as study:
    result = fit(study)
    need_two_markets("Spillover", result.assets)
    with st.sidebar:
        level, definition = panels.settings(study)
    rows = tables.covar_rows(result, level, definition)

    show.views(figures.covar_matrix(rows, result.assets))
    show.tabs(
        {
            "Stress test": lambda: panels.stress(result, level),
            "Network": figures.spillover_network(rows, result.assets),
            "The portfolio": tables.with_marginal_es(result, level, definition),
            "All pairs": tables.covar(result, rows),
        }
    )

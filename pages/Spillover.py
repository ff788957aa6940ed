from itertools import permutations

import streamlit as st

from tailrisk_core import fit
from tailrisk_core.portfolio import has_portfolio
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.spillover import figures, panels, tables
from tailrisk_ui.web import picks, progress, show

with page("Spillover") as study:
    result = fit(study)
    need_two_markets("Spillover", result.assets)
    with st.sidebar:
        among = picks.pick_some(result)
        level, definition = panels.settings(study)
    progress.fitting(result.tomorrow)
    rows = tables.covar_rows(result, level, definition, permutations(among, 2))

    show.answer(tables.describe_covar(result, rows), result.notices)
    tabs: dict[str, show.Tab] = {
        "CoVaR": figures.covar_matrix(result, rows),
        "Network": lambda: panels.who_follows(result),
        "By lag": lambda: panels.by_lag(result),
        "The portfolio": lambda: panels.on_the_portfolio(result, level, definition, among),
        "One market": lambda: panels.one_source(result, level, definition),
        "All pairs": tables.covar(result, rows),
    }
    if len(among) < len(result.assets):  # a few pairs say little of such a book
        tabs = {"The portfolio": tabs["The portfolio"]} | tabs
    if not has_portfolio(result.returns):
        del tabs["The portfolio"]
    show.tabs(tabs)

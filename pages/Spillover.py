import streamlit as st

from tailrisk_core import fit
from tailrisk_core.portfolio.positions import NO_PORTFOLIO
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.notes import of_ended_prices
from tailrisk_ui.spillover import figures, leads, panels, tables
from tailrisk_ui.web import progress, show

with page("Spillover") as study:
    result = fit(study)
    need_two_markets("Spillover", result.assets)
    with st.sidebar:
        level, definition = panels.settings(study)
    ended = of_ended_prices(result.returns.warnings)

    tabs: dict[str, show.Tab]
    leading = {
        "Network": lambda: panels.who_follows(result),
        "By lag": lambda: panels.by_lag(result),
        "Stress test": lambda: panels.stress(result, level),
    }
    if result.is_large:  # no tab takes every pair
        progress.forecast(result)
        show.warnings(ended)
        tabs = {
            "The portfolio": lambda: panels.on_the_portfolio(result, level, definition),
            "One market": lambda: panels.one_source(result, level, definition),
            "CoVaR": lambda: panels.among_some(result, level, definition),
            **leading,
        }
    else:
        rows = tables.covar_rows(result, level, definition)
        show.say(tables.describe_covar(result, rows))
        show.say(leads.describe(result.lagged))
        show.warnings([*ended, *result.lagged.warnings])
        tabs = {
            "CoVaR": figures.covar_matrix(result, rows),
            **leading,
            "The portfolio": tables.with_marginal_es(result, level, definition),
            "All pairs": tables.covar(result, rows),
        }
    if not result.has_portfolio:
        show.note(f"{NO_PORTFOLIO}.")
        del tabs["Stress test"], tabs["The portfolio"]
    show.tabs(tabs)

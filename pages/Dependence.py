import streamlit as st

from tailrisk_core import fit
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_ui.data.panels import closing_hours
from tailrisk_ui.dependence import panels, tables, time_panel, vine_tables
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.overview.words import describe_all_rows
from tailrisk_ui.web import controls, show

with page("Dependence") as study:
    result = fit(study)
    need_two_markets("Dependence", result.assets)
    with st.sidebar:
        controls.share_slider("crash_share")
        panels.settings(study, result.assets)
    q = study.crash_share
    with st.spinner("Fitting the vine"):
        matrix = tail_matrix(result.view(), q)

    show.note(describe_all_rows(result))
    panels.cards(matrix)
    show.say(tables.describe_pair(result, matrix, *tables.strongest_pair(matrix)))
    panels.matrices(result, matrix)
    closing_hours(study, result.returns)
    show.tabs(
        {
            "Vine": lambda: panels.vine_trees(result),
            "Pair": lambda: panels.pair(result, matrix),
            "All pairs": tables.pairs(matrix, result.assets),
            "Vines compared": vine_tables.vines(result),
            "Through time": lambda: time_panel.through_time(result, q),
            "Two periods": lambda: panels.two_periods(result, q),
        }
    )

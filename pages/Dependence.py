import streamlit as st

from tailrisk_core import fit
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_ui.data.panels import closing_hours
from tailrisk_ui.dependence import panels, tables, time_panel
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.overview.words import describe_vines_rows
from tailrisk_ui.vine.panels import settings
from tailrisk_ui.web import progress, show

with page("Dependence") as study:
    result = fit(study)
    need_two_markets("Dependence", result.assets)
    with st.sidebar:
        choices = settings(study, result.assets)
    q = study.crash_share
    progress.all_rows(result)
    with st.spinner("Setting the vine against the data"):
        matrix = tail_matrix(result.view(), q)

    panels.cards(matrix)
    show.say(tables.describe_basket(result, matrix))
    show.note(describe_vines_rows(result))
    if study.shift:
        closing_hours(study, result.returns)
    show.tabs(
        {
            "Matrix": lambda: panels.matrices(result, matrix, choices),
            "Pair": lambda: panels.pair(result, matrix),
            "All pairs": tables.pairs(matrix, result.assets, result.is_large),
            "Through time": lambda: time_panel.through_time(result),
            "Two periods": lambda: panels.two_periods(result, q),
        }
    )

import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.data.panels import closing_hours
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.overview.words import describe_vines_rows
from tailrisk_ui.verify.panels import verify_panel
from tailrisk_ui.vine import panels, words
from tailrisk_ui.web import progress, show

with page("Vine") as study:
    result = fit(study)
    need_two_markets("A vine", result.assets)
    with st.sidebar:
        choices = panels.settings(study, result.assets)
    progress.all_rows(result)
    with st.spinner("Fitting the vine"):
        cards = words.cards(result)

    show.cards(*cards)
    show.say(words.describe_vine(result))
    show.note(describe_vines_rows(result))
    if study.shift:
        closing_hours(study, result.returns)
    show.tabs(
        {
            "Trees": lambda: panels.trees(result, choices),
            "Edges": lambda: panels.edges(result),
            "Vines compared": lambda: panels.compared(result),
            "Verify": lambda: verify_panel(study),
        }
    )

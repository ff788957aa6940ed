import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.data.panels import closing_hours
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.models import describe_model
from tailrisk_ui.verify.panels import verify_panel
from tailrisk_ui.vine import panels, words
from tailrisk_ui.web import picks, progress, show

with page("Vine") as study:
    result = fit(study)
    need_two_markets("A vine", result.assets)
    with st.sidebar:
        model = picks.pick_model(result)
        choices = panels.settings(study, result.assets)
    progress.fitting(model)

    show.cards(*words.cards(model))
    show.answer(words.describe_vine(model), model.notices, result.returns.notices)
    show.note(describe_model(model))
    if study.shift:
        closing_hours(study, result.returns)
    show.tabs(
        {
            "Trees": lambda: panels.trees(model, choices),
            "Edges": lambda: panels.edges(model),
            "Vines compared": show.of_history(model, lambda: panels.compared(result.history)),
            "Verify": lambda: verify_panel(study),
        }
    )

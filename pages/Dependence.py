import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.data.panels import closing_hours
from tailrisk_ui.dependence import panels, tables
from tailrisk_ui.dependence.time_panel import through_time
from tailrisk_ui.frame import need_two_markets, page
from tailrisk_ui.models import describe_model
from tailrisk_ui.vine.panels import settings
from tailrisk_ui.web import picks, progress, show

with page("Dependence") as study:
    result = fit(study)
    need_two_markets("Dependence", result.assets)
    with st.sidebar:
        model = picks.pick_model(result)
        choices = settings(study, result.assets)
    progress.fitting(model)
    with st.spinner("Setting the model against the data"):
        cards = panels.cards(model)

    show.cards(*cards)
    show.answer(tables.describe_basket(model), model.notices, result.returns.notices)
    show.note(describe_model(model))
    if study.shift:
        closing_hours(study, result.returns)
    show.tabs(
        {
            "Matrix": lambda: panels.matrices(model, choices),
            "Pair": lambda: panels.pair(result, model),
            "All pairs": tables.pairs(model),
            "Through time": show.of_history(model, lambda: through_time(result.history)),
            "Two periods": show.of_history(model, lambda: panels.two_periods(result)),
        }
    )

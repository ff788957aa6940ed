"""The Overview page, and the dashboard's entry point: `streamlit run app.py`."""

import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.figures.risk import loss_distribution
from tailrisk_ui.web import controls, data_controls, overview_sections, show
from tailrisk_ui.web.frame import page
from tailrisk_ui.words.fit import describe_forecast

with page("Overview") as study:
    with st.sidebar:
        data_controls.preset()
        controls.levels()
    result = fit(study)

    overview_sections.risk_cards(result)
    show.say(describe_forecast(result))
    picture, summary = st.columns([5, 3], gap="medium")
    with picture:
        show.chart(loss_distribution(result), "loss-distribution")
    with summary:
        overview_sections.crash_pairs(result)
        overview_sections.health(result)

import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.frame import page
from tailrisk_ui.stress import figures, panels, tables
from tailrisk_ui.stress.scenario import Stress
from tailrisk_ui.web import progress, show

with page("Stress") as study:
    with st.sidebar:
        level = panels.settings(study)
    stress = Stress(fit(study))
    panels.scenario_controls(stress)
    progress.fitting(stress.shock.forecast)

    panels.answer(stress)
    show.tabs(
        {
            "By position": lambda: panels.by_position(stress),
            "By market": lambda: panels.by_market(stress, level),
            f"Similar {stress.period}s": lambda: show.views(tables.similar_days(stress)),
            "What protects": lambda: show.views(
                figures.protection(stress), tables.protection(stress)
            ),
            "Reverse stress": lambda: panels.reverse(stress.fit),
            "Has this held?": lambda: panels.has_it_held(stress),
        }
    )

import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.figures.vine import tree_chart
from tailrisk_ui.tables import dependence as dependence_tables
from tailrisk_ui.web import controls, data_sections, model_controls, show
from tailrisk_ui.web.frame import page
from tailrisk_ui.words.fit import describe_vine

with page("Dependence") as study:
    result = fit(study)
    if not result.viewed_dependence:
        st.info("Dependence needs two markets or more. Add one on the Data page.")
        st.stop()
    with st.sidebar:
        model_controls.vine(study, result.assets)
    vine = result.viewed_dependence.vine

    data_sections.closing_hours(study, result.returns)
    show.say(describe_vine(result))
    tree = controls.pick("Tree", range(1, vine.dimension), "Trees after the first are conditional.")
    show.chart(tree_chart(vine, result.assets, tree), f"tree-{tree}")
    show.table(dependence_tables.edges(result), "vine")

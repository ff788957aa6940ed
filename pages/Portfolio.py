import streamlit as st

from tailrisk_core import fit
from tailrisk_core.data.alignment import study_returns
from tailrisk_ui.frame import page
from tailrisk_ui.portfolio import figures, panels, tables
from tailrisk_ui.web import controls, show

with page("Portfolio") as study:
    with st.sidebar:
        controls.number("portfolio_value", step=100_000.0, format="%.0f")
        label = f"Horizon ({study_returns(study).period}s)"
        controls.bound(st.slider, "horizon", min_value=1, max_value=20, label=label)
        panels.weights(study, study_returns(study).names)  # before anything can fail
    result = fit(study)

    show.cards(*panels.cards(result))
    show.views(figures.es_shares(result))
    tabs: dict[str, show.Tab] = {"Parts of ES": tables.contributions(result)}
    if len(result.assets) > 1:
        tabs["Best weights"] = lambda: panels.best_weights(result)
        tabs["By copula family"] = tables.by_family(result)
        tabs["Out of sample"] = lambda: panels.out_of_sample(result)
    show.tabs(tabs)

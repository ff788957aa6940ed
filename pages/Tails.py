import streamlit as st

from tailrisk_core import fit
from tailrisk_core.margins.margin import tail_warnings
from tailrisk_ui.figures.tails import log_tails, semi_parametric_cdf
from tailrisk_ui.tables import margins as margin_tables
from tailrisk_ui.web import model_controls, picks, show, tail_sections
from tailrisk_ui.web.frame import page
from tailrisk_ui.words.fit import describe_tails

with page("Tails") as study:
    result = fit(study)
    with st.sidebar:
        asset = picks.pick_asset(result.assets)
        own = model_controls.tails(study, asset)
    margin = result.margins[asset]

    if margin.tails:
        show.cards(
            [
                show.Card(f"{tail.side.capitalize()} {name}", f"{value:.3f}", meaning)
                for tail in (margin.tails.lower, margin.tails.upper)
                for name, value, meaning in (
                    ("threshold", tail.threshold, "Where the tail begins."),
                    ("shape ξ", tail.gpd.shape, "Above 0 the tail is heavy; below 0 it ends."),
                )
            ]
        )
    show.say(describe_tails(margin, study.period))
    show.chart(semi_parametric_cdf(margin), "semi-parametric-cdf")
    show.warnings([*margin.warnings, *tail_warnings(margin)])
    show.tabs(
        "tails",
        {
            "All markets": lambda: show.table(margin_tables.tails(result), "tails"),
            "Log scale": lambda: show.chart(log_tails(margin), "log-tails"),
            "Goodness of fit": lambda: tail_sections.goodness_of_fit(result, margin),
            "Choose a threshold": lambda: tail_sections.threshold_aids(margin, own),
            "Sensitivity": lambda: tail_sections.sensitivity(result),
        },
    )

import streamlit as st

from tailrisk_core import fit
from tailrisk_core.data.alignment import study_returns
from tailrisk_ui.figures.risk import share_bars
from tailrisk_ui.tables import portfolio as portfolio_tables
from tailrisk_ui.web import controls, portfolio_sections, show
from tailrisk_ui.web.frame import page
from tailrisk_ui.words.fit import describe_contributions

with page("Portfolio") as study:
    with st.sidebar:
        controls.number("portfolio_value", step=100_000.0, format="%.0f")
        controls.bound(
            st.slider, "horizon", min_value=1, max_value=20, label=f"Horizon ({study.period}s)"
        )
        portfolio_sections.weights(study, study_returns(study).names)  # before anything can fail
    result = fit(study)

    portfolio_sections.risk_cards(result)
    show.say(describe_contributions(result))
    parts = result.contributions
    show.chart(
        share_bars(result.assets, {"Weight": parts["weight"], "Share of ES": parts["es_share"]}),
        "es-shares",
    )
    tabs = {"Parts of ES": lambda: show.table(portfolio_tables.contributions(result), "es-shares")}
    if len(result.assets) > 1:
        tabs["Best weights"] = lambda: portfolio_sections.best_weights(result)
        tabs["By copula family"] = lambda: portfolio_sections.by_family(result)
        tabs["Out of sample"] = lambda: portfolio_sections.out_of_sample(result)
    show.tabs("portfolio", tabs)

import streamlit as st

from tailrisk_core import fit
from tailrisk_core.margins import tail_notices
from tailrisk_ui import shown
from tailrisk_ui.frame import page
from tailrisk_ui.models import describe_model
from tailrisk_ui.tails import figures, panels, tables
from tailrisk_ui.web import picks, show

with page("Tails") as study:
    result = fit(study)
    with st.sidebar:
        asset = picks.pick_asset(shown.ranked(result))
        own = panels.settings(study, asset)
    margin, forecast = result.history.margin(asset), result.tomorrow.own_margin(asset)

    show.note(describe_model(result.history))
    if margin.tails:
        show.cards(*panels.cards(margin, forecast))
    doubts = [*margin.notices, *tail_notices(margin)]
    plain = figures.describe_tails(margin, result.period, asset in result.returns.changes)
    show.answer(
        f"{plain} {figures.describe_forecast_tail(result.tomorrow, asset)}".strip(),
        doubts,
        result.returns.notices,
    )
    show.tabs(
        {
            "Distribution": figures.semi_parametric_cdf(margin),
            "All markets": tables.tails(result),
            "Log scale": figures.log_tails(margin, forecast),
            "Goodness of fit": lambda: panels.goodness_of_fit(result, margin),
            "Choose a threshold": lambda: panels.threshold_aids(margin, own),
            "Sensitivity": lambda: panels.sensitivity(result),
        }
    )

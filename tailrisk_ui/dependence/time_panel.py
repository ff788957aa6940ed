import streamlit as st

from tailrisk_core.analysis import History
from tailrisk_core.dependence import edge_labels
from tailrisk_ui.dependence import time_views
from tailrisk_ui.web import controls, picks, show

_RECURSIONS = {"patton": "Patton's", "score": "Score-driven"}


def through_time(history: History) -> None:
    moving = history.study.copula == "moving"
    history = history.among(picks.pick_some(history, time_views.USUAL_MARKETS))
    words, switch = st.columns((3, 1), vertical_alignment="center")
    with switch:
        controls.bound(
            st.radio, "dynamics", label="Recursion", options=_RECURSIONS,
            format_func=_RECURSIONS.get, horizontal=True,
        )  # fmt: skip
    with words:
        with st.spinner("Fitting the time-varying vine"):
            basket = time_views.basket(history)
        show.say(basket.sentence)
    show.views(basket.without_sentence())
    labels = edge_labels(time_views.vine_of(history), history.assets)
    usual = time_views.liveliest_edge(history)
    index = picks.pick_position("Edge", labels, "An edge of the vine.", usual)
    paths = time_views.tau_path(history, index), time_views.lambda_path(history, index)
    show.views(*paths, time_views.dynamics(history))
    if moving:
        show.note(
            "The forecast uses the moving Student copula, and not this vine. To forecast with "
            "this one, turn on “Forecast with the vine”, and then time variation in the expert "
            "settings."
        )
    elif not history.study.dynamic:
        show.note("To forecast with the time-varying vine, turn it on in the expert settings.")

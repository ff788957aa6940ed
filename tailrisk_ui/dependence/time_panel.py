import streamlit as st

from tailrisk_core import Fit
from tailrisk_ui.dependence import time_views
from tailrisk_ui.web import picks, show


def through_time(fit: Fit, q: float) -> None:
    with st.spinner("Fitting the time-varying vine"):
        view = fit.view(dynamic=True)
    labels = time_views.edge_labels(view.vine, fit.assets)
    moving = next((i for i, edge in enumerate(view.vine.edges) if edge.moves), 0)
    index = picks.pick_position("Edge", labels, "An edge of the vine.", moving)
    edge, points = view.vine.edges[index], view.vine.through_time(view.uniforms)[0][index]
    dates = fit.returns.dates[view.rows]
    for name, chart in time_views.time_charts(dates, points, edge.dynamics, edge.copula, q).items():
        show.chart(chart, name)
    show.views(time_views.dynamics(view, fit.assets))
    show.note("To forecast with the time-varying vine, turn it on in the expert settings.")

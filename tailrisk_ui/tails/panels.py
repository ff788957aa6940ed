"""The controls and tabs of the Tails page."""

from collections.abc import Iterator

import streamlit as st

from tailrisk_core import Fit, Study
from tailrisk_core.analysis import SHARES, threshold_sensitivity
from tailrisk_core.margins import Margin, Tail, suggest_share, threshold_path
from tailrisk_core.planning import forecast_seconds
from tailrisk_ui import shown
from tailrisk_ui.tails import figures, tables, thresholds
from tailrisk_ui.units import percent
from tailrisk_ui.web import controls, picks, show

_SETTINGS = (
    *("lower_tail", "upper_tail", "lower_threshold", "upper_threshold"),
    *("tails", "interior", "tail_prior"),
)


def settings(study: Study, market: str) -> str | None:
    """Gives the market, if the settings are its own."""
    now, sliders = study.for_asset(market), st.container()
    with controls.expert():
        asset = controls.scope(study, market, _SETTINGS)
        controls.choice("tails", asset=asset)
        controls.choice("interior", asset=asset)
        controls.bound(st.toggle, "tail_prior", asset=asset, disabled=now.tails == "off")
        for side in ("lower", "upper"):
            controls.number(f"{side}_threshold", asset=asset, step=0.1, placeholder="By share")
    with sliders:
        for side in ("lower", "upper"):
            unused = now.tails == "off" or getattr(now, f"{side}_threshold") is not None
            controls.share_slider(f"{side}_tail", asset=asset, disabled=unused)
        if asset:
            show.note(f"These are for {asset} alone.")
    return asset


def cards(margin: Margin, forecast: Margin | None) -> Iterator[show.Card]:
    for tail in tables.both_tails(margin):
        side, shape = tail.side.capitalize(), f"{tail.gpd.shape:.3f}"
        yield f"{side} threshold", f"{tail.threshold:.3f}", "Where the tail begins."
        yield f"{side} shape ξ", shape, "Above 0 the tail is heavy; below 0 it ends."
        if tail.side == "lower" and forecast and forecast.tails:
            about = "The lower shape behind VaR and ES. The others are history's plain estimates."
            yield "Forecast's lower ξ", f"{forecast.tails.lower.gpd.shape:.3f}", about


def _pick_tail(margin: Margin) -> Tail | None:
    if margin.tails is None:
        st.info(show.plain(f"{margin.name} has no extreme-value tails to check."))
        return None
    return margin.tails.lower if picks.pick_side() == "lower" else margin.tails.upper


def goodness_of_fit(fit: Fit, margin: Margin) -> None:
    if tail := _pick_tail(margin):
        show.views(figures.excess_charts(margin, tail))
    count, about = len(fit.assets), "Each takes up to a tenth of a second."
    every = not shown.too_many(fit.assets) or st.toggle(f"Test all {count} markets", help=about)
    show.views(tables.tail_tests(fit.history.margins.values() if every else [margin]))


def threshold_aids(margin: Margin, own: str | None) -> None:
    if not (tail := _pick_tail(margin)):
        return
    suggested = suggest_share(margin.filter, tail.sign)
    path = threshold_path(margin.filter, tail.sign)
    show.views(thresholds.threshold_charts(path, tail, suggested))
    if suggested is None:
        st.info("No share up to 20% gives a steady shape and a GPD that fits.")
        return
    moved = {f"{tail.side}_tail": suggested, f"{tail.side}_threshold": None}
    about = "Move this tail's slider there."
    controls.offer(f"Use the suggested {percent(suggested)}", about, moved, own)


def sensitivity(fit: Fit) -> None:
    seconds = len(SHARES) * forecast_seconds(fit.study, fit.tomorrow.rows)
    if not show.asked_for("Refit at ten thresholds", seconds):
        return
    with st.spinner("Refitting at ten thresholds"):
        risk, crashes = threshold_sensitivity(fit)
    if risk.empty:
        st.info("The tails are too thin to fit at any share up to 20%.")
        return
    show.views(thresholds.sensitivity_charts(fit, risk, crashes))

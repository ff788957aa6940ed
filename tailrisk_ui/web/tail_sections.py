"""The tabs of the Tails page."""

import streamlit as st

from tailrisk_core.margins.margin import Margin
from tailrisk_core.margins.tail_checks import suggest_share, threshold_path
from tailrisk_core.margins.tails import Tail
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.risk.sensitivity import threshold_sensitivity
from tailrisk_ui.figures import tails as figures
from tailrisk_ui.figures.checks import qq_chart
from tailrisk_ui.figures.style import side_colour
from tailrisk_ui.tables import margins as margin_tables
from tailrisk_ui.web import picks, show, state
from tailrisk_ui.words import notes
from tailrisk_ui.words.units import percent


def _pick_tail(margin: Margin) -> Tail | None:
    if margin.tails is None:
        st.info(show.plain(f"{margin.name} has no extreme-value tails to check."))
        return None
    return margin.tails.lower if picks.pick_side() == "lower" else margin.tails.upper


def goodness_of_fit(fit: Fit, margin: Margin) -> None:
    if tail := _pick_tail(margin):
        unit, gpd, colour = figures.residual_unit(margin), tail.gpd, side_colour(tail.side)
        show.charts(
            excesses=figures.excess_chart(tail, unit),
            excess_qq=qq_chart(tail.excesses, lambda p: gpd.excess(1 - p), "GPD", unit, colour),
        )
    with st.spinner("Bootstrapping"):
        show.table(margin_tables.tail_tests(fit.margins.values()), "tail-tests")
    show.note(notes.TAIL_TESTS)


def threshold_aids(margin: Margin, own: str | None) -> None:
    if not (tail := _pick_tail(margin)):
        return
    suggested = suggest_share(margin.filter, tail.sign)
    show.charts(
        **figures.threshold_charts(threshold_path(margin.filter, tail.sign), tail, suggested)
    )
    show.note(
        "Beyond a good threshold the mean excess is a straight line and the shape is steady. The "
        "suggestion is the largest share up to 20% whose GPD fits and whose shape every smaller "
        "share allows. Hill's estimate assumes a positive shape."
    )
    if suggested is None:
        st.info("No share up to 20% gives a steady shape and a GPD that fits.")
        return
    st.button(
        f"Use the suggested {percent(suggested)}",
        on_click=state.change_margin,
        args=(own, {f"{tail.side}_tail": suggested, f"{tail.side}_threshold": None}),
        help="Move this tail's slider there.",
    )


def sensitivity(fit: Fit) -> None:
    with st.spinner("Refitting at ten thresholds"):
        risk, crashes = threshold_sensitivity(fit)
    if risk.empty:
        st.info("The tails are too thin to fit at any share up to 20%.")
        return
    top = risk[risk["level"] == fit.study.levels[-1]]
    show.say(
        f"As every tail goes from {percent(top['share'].min())} to 20% of days, the "
        f"{percent(fit.study.levels[-1])} VaR stays between {top['var'].min():.2f}% and "
        f"{top['var'].max():.2f}%, and its ES between {top['es'].min():.2f}% and "
        f"{top['es'].max():.2f}%."
    )
    show.charts(**figures.sensitivity_charts(risk, crashes, fit.study.lower_tail))
    show.note("Bars give the simulation error. A step in λ means that another family was selected.")

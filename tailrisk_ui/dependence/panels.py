"""The cards and tabs of the Dependence page."""

from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailrisk_core import Fit
from tailrisk_core.dependence.ranking import rank_families
from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_core.risk.covar import simulation_check
from tailrisk_engine.copulas.pair import family_label
from tailrisk_ui.data.panels import closing_hours
from tailrisk_ui.dependence import figures, tables
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.units import percent
from tailrisk_ui.web import controls, picks, show


def cards(matrix: TailMatrix) -> None:
    pairs = np.triu_indices(matrix.model.value.shape[1], 1)
    lower, upper = (side[pairs].mean() for side in matrix.model.value)
    missed = np.asarray(matrix.missed.any(axis=0))[pairs]
    lopsided, count = matrix.data.asymmetry_p[pairs] < 0.05, len(missed)
    show.cards(
        ("Crash together", f"{lower:.0%}", "The model's lower λ(q), over all pairs."),
        ("Rally together", f"{upper:.0%}", "The model's upper λ(q), over all pairs."),
        ("Lopsided pairs", f"{lopsided.sum():,} of {count:,}", "Their two tails differ at 5%."),
        ("Pairs missed", f"{missed.sum():,} of {count:,}", "By chance, about one in ten would be."),
    )


def _open_pair(fit: Fit, pair: list[int]) -> None:
    picks.choose_pair(fit.assets, pair)
    show.open_tab("Pair")


def matrices(fit: Fit, matrix: TailMatrix, choices: DeltaGenerator) -> None:
    if fit.is_large:
        with choices:
            side = picks.pick_side()
        show.views(tail_matrix_chart(fit, matrix, side))
    else:
        for column, side in zip(st.columns(2), ("lower", "upper"), strict=True):
            with column:
                shown = tail_matrix_chart(fit, matrix, side)
                show.content(shown, partial(_open_pair, fit))
        show.note(f"{shown.note} Click a cell to open the pair.")
    if not fit.study.shift:  # else the page says so above every tab
        closing_hours(fit.study, fit.returns)


def pair(fit: Fit, matrix: TailMatrix) -> None:
    view = fit.view()
    left, right = st.columns(2)
    with left:
        first, second = picks.pick_pair(fit.assets, tables.strongest_pair(matrix))
    with st.spinner("Fitting every family"):
        ranked = rank_families(view, first, second)
    copulas = {found.copula.family: found.copula for found, _ in ranked}
    with right:
        family = picks.pick(
            "Family",
            ["", *copulas],
            "The family drawn, best first.",
            format_func=lambda name: family_label(name) if name else "The best for this pair alone",
        ) or next(iter(copulas))
    drawn = tables.describe_drawn(fit, matrix.q, list(copulas.values()), copulas[family])
    show.say(f"{tables.describe_pair(fit, matrix, first, second)} {drawn}")
    points, names = view.uniforms[[first, second]], (fit.assets[first], fit.assets[second])
    show.charts(
        contours=figures.contour_chart(points, copulas[family], names, fit.period),
        lambda_curves=figures.lambda_curves(points, copulas[family], fit.period),
    )
    show.views(tables.families(fit, first, second))
    a, b = 1 - fit.study.distress_levels[0], 1 - fit.study.levels[0]
    share, error = simulation_check(copulas[family], a, b)
    show.note(
        f"Standard errors take the margins as known. Simulation check of {copulas[family].label}: "
        f"with {names[0]} near its VaR, {share:.2%} ± {error:.2%} of draws fall beyond CoVaR, "
        f"against {percent(b)} intended."
    )
    if family != "indep":
        about = "For every pair, on the Spillover and Backtest pages."
        controls.offer(f"Use {family_label(family)} for CoVaR", about, {"covar_family": family})


def two_periods(fit: Fit, q: float) -> None:
    view = fit.view()
    uniforms, dates = view.uniforms, fit.returns.dates[view.rows]
    first, middle, after, last = dates[[0, len(dates) // 2 - 1, len(dates) // 2, -1]].tolist()
    periods, parts = {"First period": (first, middle), "Second period": (after, last)}, []
    for column, (label, usual) in zip(st.columns(2), periods.items(), strict=True):
        with column:
            about = "Such as a calm period, and then a crisis."
            begin, end = picks.pick_period(label, usual, (first, last), about)
        parts.append(uniforms[:, (dates >= np.datetime64(begin)) & (dates <= np.datetime64(end))])
    if min(part.shape[1] for part in parts) * q < 5:
        needed = f"{np.ceil(5 / q):.0f} {fit.period}s"
        st.info(f"At this level each period needs {needed}. Widen it, or raise q.")
        return
    show.views(tables.periods(parts[0], parts[1], q, fit.assets))

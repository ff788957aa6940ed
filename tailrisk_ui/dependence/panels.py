"""The cards and tabs of the Dependence page."""

from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailrisk_core import Fit
from tailrisk_core.analysis import FittedModel
from tailrisk_core.dependence import rank_families
from tailrisk_engine.copulas import family_label, simulation_check
from tailrisk_ui import shown
from tailrisk_ui.data.panels import closing_hours
from tailrisk_ui.dependence import figures, tables
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.models import the_next
from tailrisk_ui.units import percent
from tailrisk_ui.web import controls, picks, show


def cards(model: FittedModel) -> list[show.Card]:
    matrix, when = model.tail_matrix, the_next(model.period)
    pairs = np.triu_indices(len(model.assets), 1)
    lower, upper = (f"{tables.mean_of_pairs(side):.0%}" for side in matrix.model.value)
    missed = np.asarray(matrix.missed.any(axis=0))[pairs]
    lopsided, count = matrix.data.asymmetry_p[pairs] < 0.05, len(missed)
    tests = [
        ("Lopsided pairs", f"{lopsided.sum():,} of {count:,}", "Their two tails differ at 5%."),
        ("Pairs missed", f"{missed.sum():,} of {count:,}", "By chance, about one in ten would be."),
    ]
    crash, rally = (f"The model's {side} λ(q), over all pairs." for side in ("lower", "upper"))
    if model.moves:
        seen = [f"{tables.mean_of_pairs(side):.0%}" for side in matrix.data.value]
        about = "In the forecast's whole window, over all pairs."
        return [
            (f"Crash λ, {when}", lower, crash),
            ("Crash λ, as seen", seen[0], about),
            (f"Rally λ, {when}", upper, rally),
            ("Rally λ, as seen", seen[1], about),
        ]
    if forecast := tables.forecast_beside(model):
        now = f"{tables.mean_of_pairs(forecast.tail_dependence.value[0]):.0%}"
        return [
            ("Crash λ, history", lower, crash),
            (
                f"Crash λ, {when}",
                now,
                "The forecast's chance that one market crashes if another does.",
            ),
            ("Rally λ, history", upper, rally),
            *tests,
        ]
    return [
        ("Crash together, by the model", lower, crash),
        ("Rally together, by the model", upper, rally),
        *tests,
    ]


def _offer_for_covar(fit: Fit, family: str) -> None:
    label, about = (
        f"{family_label(family)} for CoVaR",
        "For every pair, on the Spillover and Backtest pages.",
    )
    if fit.study.copula == "vine":
        controls.offer(f"Use {label}", about, {"covar_family": family})
        return
    about += " The vine then replaces the moving copula in VaR, ES and stress tests too."
    changes = {"covar_family": family, "copula": "vine"}
    controls.offer(f"Forecast with the vine, and use {label}", about, changes)


def _open_pair(model: FittedModel, pair: list[int]) -> None:
    picks.choose_pair(model.assets, pair)
    show.open_tab("Pair")


def matrices(model: FittedModel, choices: DeltaGenerator) -> None:
    if shown.too_many(model.assets):
        with choices:
            side = picks.pick_side()
        show.views(tail_matrix_chart(model, side))
    else:
        for column, side in zip(st.columns(2), ("lower", "upper"), strict=True):
            with column:
                chart = tail_matrix_chart(model, side)
                show.content(chart, partial(_open_pair, model))
        show.note(f"{chart.note} Click a cell to open the pair.")
    if not model.study.shift:  # else the page says so above every tab
        closing_hours(model.study, model.returns)


def pair(fit: Fit, model: FittedModel) -> None:
    left, right = st.columns(2)
    with left:
        first, second = picks.pick_pair(fit.assets, tables.strongest_pairs(model)[0])
    with st.spinner("Fitting every family"):
        ranked = rank_families(model.uniforms, first, second, fit.study.criterion)
    copulas = {found.copula.family: found.copula for found in ranked}
    with right:
        family = picks.pick(
            "Family",
            ["", *copulas],
            "The family drawn, best first.",
            format_func=lambda name: family_label(name) if name else "The best for this pair alone",
        ) or next(iter(copulas))
    drawn = tables.describe_drawn(
        fit, fit.study.crash_share, list(copulas.values()), copulas[family]
    )
    show.say(f"{tables.describe_pair(model, first, second)} {drawn}")
    points, names = model.uniforms[[first, second]], (fit.assets[first], fit.assets[second])
    show.charts(
        contours=figures.contour_chart(points, copulas[family], names, fit.period),
        lambda_curves=figures.lambda_curves(points, copulas[family], fit.period),
    )
    show.views(tables.families(fit, model, first, second))
    a, b = 1 - fit.study.distress_levels[0], 1 - fit.study.levels[0]
    share, error = simulation_check(copulas[family], a, b)
    show.note(
        f"Standard errors take the margins as known. Simulation check of {copulas[family].label}: "
        f"with {names[0]} near its VaR, {share:.2%} ± {error:.2%} of draws fall beyond CoVaR, "
        f"against {percent(b)} intended."
    )
    if family != "indep":
        _offer_for_covar(fit, family)


def two_periods(fit: Fit) -> None:
    view, q = fit.history.dependence, fit.study.crash_share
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

"""The controls and tabs of the Dependence page."""

from functools import partial

import numpy as np
import streamlit as st

from tailrisk_core import Fit, Study
from tailrisk_core.dependence.pair import family_label
from tailrisk_core.dependence.ranking import rank_families
from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_core.risk.covar import simulation_check
from tailrisk_core.study.specs import VINE_FAMILIES
from tailrisk_ui.dependence import figures, tables, trees, vine_tables
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.units import percent
from tailrisk_ui.web import controls, picks, show

_SIDE_BY_SIDE = 6


def settings(study: Study, assets: tuple[str, ...]) -> None:
    controls.choice("vine", changes=lambda kind: {"vine": kind, "order": ()})
    if study.vine != "r":
        label = "Roots" if study.vine == "c" else "Path"
        controls.several("order", assets, label=label, placeholder="Selected from the data")
    with controls.expert():
        controls.choice("criterion")
        controls.bound(st.toggle, "independence_test")
        controls.bound(st.toggle, "dynamic", label="Forecast with a time-varying vine")
        controls.number("truncation", placeholder="All")
        controls.several("shift", assets, placeholder="None")
        about = "The candidates for each edge. Those after Joe are slower to fit."
        pills = partial(st.pills, options=VINE_FAMILIES, selection_mode="multi")
        controls.bound(pills, "families", shown=list, format_func=family_label, help=about)
        group = "classic" if set(study.families) == set(VINE_FAMILIES) else "all"
        about = "The classic ones are the first six."
        controls.offer(f"Use {group} families", about, {"families": group})


def cards(matrix: TailMatrix) -> None:
    pairs = np.triu_indices(matrix.model.value.shape[1], 1)
    lower, upper = (side[pairs].mean() for side in matrix.model.value)
    missed = np.asarray(matrix.missed.any(axis=0))[pairs]
    lopsided, count = matrix.data.asymmetry_p[pairs] < 0.05, len(missed)
    show.cards(
        ("Crash together", f"{lower:.0%}", "The model's lower λ(q), over all pairs."),
        ("Rally together", f"{upper:.0%}", "The model's upper λ(q), over all pairs."),
        ("Lopsided pairs", f"{lopsided.sum()} of {count}", "Their two tails differ at 5%."),
        ("Pairs missed", f"{missed.sum()} of {count}", "By chance, about one in ten would be."),
    )


def _open_pair(fit: Fit, pair: list[int]) -> None:
    picks.choose_pair(fit.assets, pair)
    show.open_tab("Pair")


def matrices(fit: Fit, matrix: TailMatrix) -> None:
    wide = len(fit.assets) > _SIDE_BY_SIDE
    sides = [picks.pick_side()] if wide else ["lower", "upper"]
    for column, side in zip(st.columns(len(sides)), sides, strict=True):
        with column:
            shown = tail_matrix_chart(matrix, fit.assets, side)
            show.content(shown, partial(_open_pair, fit))
    show.note(f"{shown.note} Click a cell to open the pair.")


def vine_trees(fit: Fit) -> None:
    show.say(trees.describe_vine(fit))
    higher = (f"{i}: conditional, so no pair's own τ or λ" for i in range(2, len(fit.assets)))
    tree = 1 + picks.pick_position("Tree", ["1", *higher], "Click an edge to open its pair.")
    show.content(trees.tree_chart(fit, tree), partial(_open_pair, fit))
    show.views(vine_tables.edges(fit))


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
            format_func=lambda name: family_label(name) if name else "The best",
        ) or next(iter(copulas))
    show.say(tables.describe_pair(fit, matrix, first, second))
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

"""The parts of the Dependence page."""

from functools import partial

import numpy as np
import streamlit as st

from tailrisk_core.dependence.pair import family_label
from tailrisk_core.dependence.ranking import rank_families
from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.risk.covar import simulation_check
from tailrisk_ui.figures import pairs as figures
from tailrisk_ui.figures.matrix import tail_matrix_chart
from tailrisk_ui.figures.vine import tree_chart
from tailrisk_ui.tables import dependence as dependence_tables
from tailrisk_ui.web import picks, show, state
from tailrisk_ui.words import notes
from tailrisk_ui.words.dependence import describe_pair, strongest_pair
from tailrisk_ui.words.fit import describe_vine
from tailrisk_ui.words.units import percent

_SIDE_BY_SIDE = 6


def _open_pair(fit: Fit, pair: list[int]) -> None:
    picks.choose_pair(fit.assets, pair)
    show.open_tab("dependence", "Pair")


def matrices(fit: Fit, matrix: TailMatrix) -> None:
    wide = len(fit.assets) > _SIDE_BY_SIDE
    sides = [picks.pick_side()] if wide else ["lower", "upper"]
    for column, side in zip(st.columns(len(sides)), sides, strict=True):
        with column:
            show.chart(
                tail_matrix_chart(matrix, fit.assets, side),
                f"{side}-matrix",
                partial(_open_pair, fit),
            )
    show.note(f"{notes.TAIL_MATRIX} Click a cell to open the pair.")


def trees(fit: Fit) -> None:
    vine = fit.view().vine
    show.say(describe_vine(fit))
    tree = picks.pick(
        "Tree",
        range(1, vine.dimension),
        "Click an edge to open its pair.",
        format_func=lambda tree: (
            f"{tree}: conditional, so no pair's own τ or λ" if tree > 1 else "1"
        ),
    )
    show.chart(tree_chart(vine, fit.assets, tree), f"tree-{tree}", partial(_open_pair, fit))
    show.table(dependence_tables.edges(fit), "vine")


def pair(fit: Fit, matrix: TailMatrix) -> None:
    view = fit.view()
    left, right = st.columns(2)
    with left:
        first, second = picks.pick_pair(fit.assets, strongest_pair(matrix))
    with st.spinner("Fitting every family"):
        copulas = {
            found.copula.family: found.copula for found, _ in rank_families(view, first, second)
        }
    with right:
        family = picks.pick(
            "Family",
            ["", *copulas],
            "The family drawn, best first.",
            format_func=lambda name: family_label(name) if name else "The best",
        ) or next(iter(copulas))
    show.say(describe_pair(fit, matrix, first, second))
    points, names = view.uniforms[[first, second]], (fit.assets[first], fit.assets[second])
    show.charts(
        contours=figures.contour_chart(points, copulas[family], names),
        lambda_curves=figures.lambda_curves(points, copulas[family]),
    )
    show.table(dependence_tables.families(fit, first, second), "families")
    a, b = 1 - fit.study.distress_levels[0], 1 - fit.study.levels[0]
    share, error = simulation_check(copulas[family], a, b)
    show.note(
        f"Standard errors take the margins as known. Simulation check of {copulas[family].label}: "
        f"with {names[0]} near its VaR, {share:.2%} ± {error:.2%} of draws fall beyond CoVaR, "
        f"against {percent(b)} intended."
    )
    if family != "indep":
        st.button(
            f"Use {family_label(family)} for CoVaR",
            on_click=lambda: state.change(covar_family=family),
            help="For every pair, on the Spillover and Backtest pages.",
        )


def compared(fit: Fit) -> None:
    with st.spinner("Fitting seven vines"):
        show.table(dependence_tables.vines(fit), "vines")
    show.note(notes.VINES)


def through_time(fit: Fit, q: float) -> None:
    with st.spinner("Fitting the time-varying vine"):
        view = fit.view(dynamic=True)
    labels = dependence_tables.edge_labels(view.vine, fit.assets)
    index = picks.pick(
        "Edge",
        range(len(labels)),
        "An edge of the vine.",
        default=next((i for i, edge in enumerate(view.vine.edges) if edge.moves), 0),
        format_func=labels.__getitem__,
    )
    edge, points = view.vine.edges[index], view.vine.through_time(view.uniforms)[0][index]
    dates = fit.returns.dates[-points.shape[1] :]
    for name, chart in figures.time_charts(dates, points, edge.dynamics, edge.copula, q).items():
        show.chart(chart, name)
    show.table(dependence_tables.dynamics(view, fit.assets), "dynamics")
    show.note("To forecast with the time-varying vine, turn it on in the expert settings.")


def two_periods(fit: Fit, q: float) -> None:
    uniforms = fit.view().uniforms
    dates = fit.returns.dates[-uniforms.shape[1] :]
    first, middle, after, last = dates[[0, len(dates) // 2 - 1, len(dates) // 2, -1]].tolist()
    periods, parts = {"First period": (first, middle), "Second period": (after, last)}, []
    for column, (label, usual) in zip(st.columns(2), periods.items(), strict=True):
        with column:
            begin, end = picks.pick_period(
                label, usual, (first, last), "Such as a calm period, and then a crisis."
            )
        parts.append(uniforms[:, (dates >= np.datetime64(begin)) & (dates <= np.datetime64(end))])
    if min(part.shape[1] for part in parts) * q < 5:
        st.info(f"At this level each period needs {np.ceil(5 / q):.0f} days. Widen it, or raise q.")
        return
    with st.spinner("Bootstrapping"):
        show.table(dependence_tables.periods(parts[0], parts[1], q, fit.assets), "two-periods")
    show.note("Each period is ranked on its own. The intervals assume that the two do not overlap.")

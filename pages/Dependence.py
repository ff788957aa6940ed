import numpy as np
import streamlit as st

from tailrisk_core import fit
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_ui.tables import dependence as dependence_tables
from tailrisk_ui.web import controls, data_sections, dependence_sections, model_controls, show
from tailrisk_ui.web.frame import need_two_markets, page
from tailrisk_ui.words.dependence import describe_pair, strongest_pair

with page("Dependence") as study:
    result = fit(study)
    need_two_markets("Dependence", result.assets)
    with st.sidebar:
        controls.share_slider("crash_share")
        model_controls.vine(study, result.assets)
    q = study.crash_share
    with st.spinner("Fitting the vine"):
        matrix = tail_matrix(result.view(), q)

    pairs = np.triu_indices(len(result.assets), 1)
    lower, upper = (side[pairs].mean() for side in matrix.model.value)
    missed, lopsided = (
        np.asarray(matrix.missed.any(axis=0))[pairs],
        matrix.data.asymmetry_p[pairs] < 0.05,
    )
    show.cards(
        [
            show.Card("Crash together", f"{lower:.0%}", "The model's lower λ(q), over all pairs."),
            show.Card("Rally together", f"{upper:.0%}", "The model's upper λ(q), over all pairs."),
            show.Card(
                "Lopsided pairs",
                f"{lopsided.sum()} of {len(lopsided)}",
                "Their two tails differ at 5%.",
            ),
            show.Card(
                "Pairs missed",
                f"{missed.sum()} of {len(missed)}",
                "By chance, about one in ten would be.",
            ),
        ]
    )
    show.say(describe_pair(result, matrix, *strongest_pair(matrix)))
    dependence_sections.matrices(result, matrix)
    data_sections.closing_hours(study, result.returns)
    show.tabs(
        "dependence",
        {
            "Vine": lambda: dependence_sections.trees(result),
            "Pair": lambda: dependence_sections.pair(result, matrix),
            "All pairs": lambda: show.table(
                dependence_tables.pairs(matrix, result.assets), "pairs"
            ),
            "Vines compared": lambda: dependence_sections.compared(result),
            "Through time": lambda: dependence_sections.through_time(result, q),
            "Two periods": lambda: dependence_sections.two_periods(result, q),
        },
    )

from typing import get_args

import streamlit as st

from tailrisk_core import fit
from tailrisk_core.dependence.pair import family_label
from tailrisk_core.risk.covar import Definition
from tailrisk_core.study.specs import PAIR_FAMILIES
from tailrisk_ui.figures.risk import covar_matrix
from tailrisk_ui.web import controls, picks, show, spillover_sections
from tailrisk_ui.web.frame import need_two_markets, page
from tailrisk_ui.words.fit import describe_spillover
from tailrisk_ui.words.units import percent

with page("Spillover") as study:
    result = fit(study)
    need_two_markets("Spillover", result.assets)
    with st.sidebar:
        level = study.levels[picks.pick_level(study)]
        definition = picks.pick(
            "The source is",
            get_args(Definition)[::-1],
            "Beyond its VaR follows Girardi and Ergün; at its VaR, Adrian and Brunnermeier.",
            format_func="{} its VaR".format,
        )
        with controls.expert():
            controls.choice(
                "covar_family",
                options=["", *PAIR_FAMILIES],
                format_func=lambda name: family_label(name) if name else "Selected for each pair",
            )
            controls.choice(
                "distress",
                options=[0.0, *sorted({0.8, 0.9, 0.95, 0.975, 0.99, study.distress or 0.9})],
                shown=lambda value: value or 0.0,
                changes=lambda value: {"distress": value or None},
                format_func=lambda value: percent(value) if value else "Same as the target's",
            )
    every = result.covar
    rows = every[(every["level"] == level) & (every["definition"] == definition)]

    show.say(describe_spillover(rows))
    show.chart(covar_matrix(rows, result.assets), "covar")
    show.tabs(
        "spillover",
        {
            "Stress test": lambda: spillover_sections.stress(result, level),
            "Network": lambda: spillover_sections.network(rows, result.assets),
            "The portfolio": lambda: spillover_sections.portfolio(result, level, definition),
            "All pairs": lambda: spillover_sections.pairs(rows),
        },
    )

"""The tabs of the Spillover page."""

import pandas as pd
import streamlit as st

from tailrisk_core.risk import decisions
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.risk.covar import Definition
from tailrisk_core.study.portfolio import USUAL_STRESS, parse_stress
from tailrisk_ui.figures.risk import spillover_network, stress_chart
from tailrisk_ui.tables import risk as risk_tables
from tailrisk_ui.tables.formats import relabel
from tailrisk_ui.web import controls, picks, show
from tailrisk_ui.words import notes
from tailrisk_ui.words.fit import describe_stress


def _stress_controls(fit: Fit) -> None:
    sizes = {name: text for name, _, text in (item.rpartition("=") for item in fit.study.stress)}
    sizes = {name: text for name, text in sizes.items() if name in fit.assets}
    quantiles = any(text.startswith("q") for text in sizes.values())

    def setting(new: dict[str, str]) -> dict[str, list[str]]:
        return {"stress": [f"{name}={text}" for name, text in new.items()]}

    markets, kind, *numbers = st.columns([3, 2, 2, 2])
    with markets:
        controls.bound(
            st.multiselect,
            "stress",
            key="stress:markets",
            shown=lambda _: list(sizes),
            changes=lambda names: setting(
                {x: sizes.get(x, USUAL_STRESS if quantiles else "3") for x in names}
            ),
            label="If these markets",
            options=fit.assets,
            max_selections=2,
            help="One or two.",
        )
    with kind:
        controls.bound(
            st.selectbox,
            "stress",
            key="stress:kind",
            shown=lambda _: quantiles,
            changes=lambda chosen: setting(dict.fromkeys(sizes, USUAL_STRESS if chosen else "3")),
            label="Fall",
            options=(False, True),
            help="By an amount, or to a quantile.",
            format_func=lambda chosen: "To a quantile" if chosen else "By an amount",
        )

    def size_control(name: str, quantile: bool, number: float) -> None:
        controls.bound(
            st.number_input,
            "stress",
            key=f"stress:size:{name}",
            shown=lambda _: round(number * (100 if quantile else 1), 6),
            changes=lambda x: setting(sizes | {name: f"q{x / 100:g}" if quantile else f"{x:g}"}),
            label=show.plain(f"{name} ({'worst ' * quantile}%)"),
            step=0.5,
            help="In percent.",
        )

    for column, (name, text) in zip(numbers, sizes.items(), strict=False):
        with column:
            size_control(*parse_stress(f"{name}={text}"))


def stress(fit: Fit, level: float) -> None:
    fit = fit.with_a_stress()
    _stress_controls(fit)
    show.say(describe_stress(fit, level))
    name = picks.pick("Effect on", list(fit.stress_scenarios), "The distribution drawn.")
    show.chart(stress_chart(fit, name), "stress")
    show.table(risk_tables.stress(fit, level), "stress")


def network(rows: pd.DataFrame, names: tuple[str, ...]) -> None:
    drawn = 2 * len(names)
    show.chart(spillover_network(rows.nlargest(drawn, "percent_covar"), names), "network")
    show.note(
        "An arrow runs from a market in distress to one whose VaR it raises."
        + f" Only the strongest {drawn} are drawn." * (drawn < len(rows))
    )


def portfolio(fit: Fit, level: float, definition: Definition) -> None:
    one_level = Fit(fit.study.replace(levels=[level]), fit.returns)
    with st.spinner("Stressing each market in turn"):
        table = risk_tables.portfolio_covar(one_level.portfolio_covar(definition))
    parts = decisions.contributions(fit.next_day.scenarios, fit.assets, fit.book, level)
    show.table(
        table.join(relabel(parts, risk_tables.MARGINAL_ES_LABELS)),
        "portfolio-covar",
    )
    show.note(
        "Marginal ES is the market's expected loss on the days when the portfolio is beyond its "
        "VaR. Errors are those of the simulation."
    )


def pairs(rows: pd.DataFrame) -> None:
    show.table(risk_tables.covar(rows), "covar")
    show.note(notes.COVAR)

"""The parts of the Portfolio page."""

import streamlit as st

from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.study import Study
from tailrisk_ui.figures.risk import race_chart, share_bars
from tailrisk_ui.tables import portfolio as portfolio_tables
from tailrisk_ui.web import controls, jobs, model_controls, show, state
from tailrisk_ui.words import notes
from tailrisk_ui.words.backtest import describe_race
from tailrisk_ui.words.units import percent


def risk_cards(fit: Fit) -> None:
    show.cards(
        [
            show.Card(
                f"{name} {percent(row['level'])}: {row[measure]:.2f}%",
                f"{row[f'{measure}_money']:,.0f}",
                f"In money. Simulation error ± {row[f'{measure}_error_money']:,.0f}.",
            )
            for row in fit.portfolio.to_dict("records")
            for measure, name in (("var", "VaR"), ("es", "ES"))
        ]
    )


def _aim(study: Study) -> None:
    aim, low, high, aversion = st.columns(4)
    with aim:
        controls.choice("objective")
    for column, name, title in (
        (low, "min_weight", "Least weight"),
        (high, "max_weight", "Greatest weight"),
    ):
        with column:
            controls.in_percent(st.number_input, name, label=f"{title} (%)", step=5.0, format="%g")
    with aversion:
        controls.number("risk_aversion", step=1.0, disabled=study.objective != "crra")


def best_weights(fit: Fit) -> None:
    _aim(fit.study)
    with st.spinner("Searching"):
        best = fit.best_weights["weight"].to_numpy()
    adopted = Fit(fit.study.replace(weights=best.round(4).tolist()), fit.returns)
    before, after = (x.portfolio.iloc[-1] for x in (fit, adopted))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Adopt these weights", type="primary", on_click=state.adopt, args=(adopted.study,),
            help="They use every day of the data, so a backtest of them is flattered.",
        )  # fmt: skip
        show.say(f"ES {percent(before['level'])}: from {before['es']:.2f}% to {after['es']:.2f}%.")
    show.chart(
        share_bars(fit.assets, {"Now": fit.contributions["weight"], "Best": best}), "best-weights"
    )
    show.table(portfolio_tables.best_weights(fit), "best-weights")
    if fit.study.objective == "crra":
        show.note("CRRA weights lean on the estimated mean returns, which are very uncertain.")


def by_family(fit: Fit) -> None:
    with st.spinner("Fitting six vines"):
        show.table(portfolio_tables.by_family(fit), "risk-by-family")
    show.note(notes.BY_FAMILY)


def out_of_sample(fit: Fit) -> None:
    _aim(fit.study)
    choices = [name for name in model_controls.model_choices(fit.study) if name != "garch-evt"]
    controls.bound(
        st.selectbox,
        "versus",
        options=list(dict.fromkeys([*choices, fit.study.versus])),
        accept_new_options=True,
    )
    show.note(notes.RACE)
    race = AllocationRace(fit.study, fit.returns)
    if not (job := jobs.run_on_request(race.job(), "the comparison")):
        return
    result = race.result(job)
    show.say(describe_race(result, fit.study.period))
    show.warnings(result.warnings)
    show.chart(race_chart(result.dates, result.returns), "race")
    show.table(portfolio_tables.race(result), "race")


def weights(study: Study, assets: tuple[str, ...]) -> None:
    fits = len(study.weights) == len(assets)
    now = study.weights if fits else (1 / len(assets),) * len(assets)
    # Only new keys make a form drop what was typed.
    version = hash((assets, now, st.session_state.get("weight resets")))
    keys = [f"weight:{version}:{i}" for i in range(len(assets))]

    def apply() -> None:
        state.change(weights=[round(st.session_state[key] / 100, 8) for key in keys])

    def reset() -> None:
        st.session_state["weight resets"] = version
        state.change(weights=())

    with st.form("weights", border=False):
        for i, (name, weight) in enumerate(zip(assets, now, strict=True)):
            if i % 2 == 0:
                row = st.columns(2, gap="xsmall", vertical_alignment="bottom")
            row[i % 2].number_input(
                show.plain(f"{name} (%)"),
                value=round(100.0 * weight, 4),
                step=5.0,
                format="%g",
                key=keys[i],
                help="Its share of the portfolio; negative is short. Shares must sum to 100.",
            )
        with st.container(horizontal=True):
            st.form_submit_button("Apply weights", on_click=apply, help="Use these weights.")
            st.form_submit_button("Equal weights", on_click=reset, help="Hold each alike.")

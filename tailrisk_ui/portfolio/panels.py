"""The parts of the Portfolio page."""

from collections.abc import Iterator

import streamlit as st

from tailrisk_core import Fit, Study
from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_ui.backtest.panels import model_choices
from tailrisk_ui.portfolio import figures, tables
from tailrisk_ui.units import percent
from tailrisk_ui.web import controls, jobs, show, state


def cards(fit: Fit) -> Iterator[show.Card]:
    for row in fit.portfolio.to_dict("records"):
        for measure, name in (("var", "VaR"), ("es", "ES")):
            label = f"{name} {percent(row['level'])}: {row[measure]:.2f}%"
            about = f"In money. Simulation error ± {row[f'{measure}_error_money']:,.0f}."
            yield label, f"{row[f'{measure}_money']:,.0f}", about


def _aim(study: Study) -> None:
    aim, low, high, aversion = st.columns(4)
    with aim:
        controls.choice("objective")
    for column, name, title in ((low, "min_weight", "Least"), (high, "max_weight", "Greatest")):
        with column:
            label = f"{title} weight (%)"
            controls.in_percent(st.number_input, name, label=label, step=5.0, format="%g")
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
    show.views(figures.weight_bars(fit), tables.best_weights(fit))
    if fit.study.objective == "crra":
        show.note("CRRA weights lean on the estimated mean returns, which are very uncertain.")


def out_of_sample(fit: Fit) -> None:
    _aim(fit.study)
    choices = [name for name in model_choices(fit.study) if name != "garch-evt"]
    options = list(dict.fromkeys([*choices, fit.study.versus]))
    controls.bound(st.selectbox, "versus", options=options, accept_new_options=True)
    show.note(tables.RACE_NOTE)
    race = AllocationRace(fit.study, fit.returns)
    if not (job := jobs.run_on_request(race.job(), "the comparison")):
        return
    result = race.result(job)
    show.views(figures.race_chart(result, fit.period), warned=result.warnings)
    show.content(tables.race(result))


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

"""The parts of the Portfolio page."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailrisk_core import Fit, Study, TailriskError
from tailrisk_core.backtesting import AllocationRace
from tailrisk_core.planning import vine_seconds
from tailrisk_core.portfolio import search_seconds
from tailrisk_core.returns import Returns, study_returns
from tailrisk_ui import shown
from tailrisk_ui.backtest.names import model_name
from tailrisk_ui.backtest.panels import model_choices
from tailrisk_ui.data import money, uploads
from tailrisk_ui.portfolio import figures, tables
from tailrisk_ui.portfolio.rebalancing import invested, with_best_weights
from tailrisk_ui.portfolio.words import amount, whole
from tailrisk_ui.units import percent
from tailrisk_ui.web import controls, jobs, show, state

_WEIGHT = "Weight (%)"
_ABOUT_WEIGHT = "Its share of the portfolio; negative is short. Shares must sum to 100."


def sidebar(study: Study) -> None:
    """It is drawn before anything can fail, and offers what it can without returns."""
    uploads.drop()
    money.base_currency(study)
    try:
        returns = study_returns(study)
    except TailriskError:
        return
    money.hedges(study, list(returns.quotes.rates) if returns.quotes else [])
    label = f"Horizon ({returns.period}s)"
    controls.bound(st.slider, "horizon", min_value=1, max_value=20, label=label)
    if returns.assets and not study.holdings:
        controls.number("portfolio_value", step=100_000.0, format="%.0f")
        _weights(study, returns)
    with controls.expert():
        controls.choice("pnl")
        controls.choice("align")


def _aim(study: Study, columns: Sequence[DeltaGenerator]) -> None:
    aim, low, high, aversion = columns
    with aim:
        controls.choice("objective")
    for column, name, title in ((low, "min_weight", "Least"), (high, "max_weight", "Greatest")):
        with column:
            label = f"{title} weight (%)"
            controls.in_percent(st.number_input, name, label=label, step=5.0, format="%g")
    with aversion:
        controls.number("risk_aversion", step=1.0, disabled=study.objective != "crra")


def _offer_best(fit: Fit) -> None:
    adopted = Fit(with_best_weights(fit), fit.returns)
    before, after = (x.portfolio.iloc[-1] for x in (fit, adopted))
    changes = {name: getattr(adopted.study, name) for name in ("weights", "holdings")}
    about = "They use all of the data, so a backtest of them is flattered."
    text = f"from {before['es']:.2f}% to {after['es']:.2f}% of {whole(fit)}."
    if fit.study.holdings:  # the gross value changes, so only money compares
        about += " Values take the place of the quantities held."
        text = f"from {amount(fit, before['es_money'])} to {amount(fit, after['es_money'])}."
        if min(fit.book.weights[: len(fit.returns.assets)]) < 0 <= fit.study.min_weight:
            text += " The bounds allow no shorts, which are held today."
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.offer("Adopt these weights", about, changes, type="primary")
        show.say(f"ES {percent(before['level'])}: {text}")


def best_weights(fit: Fit) -> None:
    _aim(fit.study, st.columns(4))
    if not show.asked_for("Find the best weights", search_seconds(len(fit.assets))):
        return
    with st.spinner("Searching"):
        bars = (chart := figures.weight_bars(fit)).make()
    if invested(fit):
        _offer_best(fit)
    show.chart(bars, "best-weights")
    show.note(chart.note)
    show.views(tables.best_weights(fit))
    if fit.study.objective == "crra":
        show.note("CRRA weights lean on the estimated mean returns, which are very uncertain.")


def by_family(fit: Fit) -> None:
    if show.asked_for("Fit six vines", 6 * vine_seconds(fit.study, fit.tomorrow.rows)):
        show.views(tables.by_family(fit))


def out_of_sample(fit: Fit) -> None:
    *aim, rival = st.columns([5, 4.5, 5, 4, 9], gap="xsmall", vertical_alignment="bottom")
    _aim(fit.study, aim)
    choices = [name for name in model_choices(fit.study) if name != "garch-evt"]
    options = list(dict.fromkeys([*choices, fit.study.versus]))
    with rival:
        controls.bound(
            st.selectbox, "versus", options=options, format_func=model_name, accept_new_options=True
        )
    race = AllocationRace(fit.study, fit.returns)
    if not (job := jobs.run_on_request(race.job(), "the comparison")):
        show.note(tables.RACE_NOTE)
        return
    result = race.result(job)
    show.views(figures.race_chart(result, fit.period), notices=result.notices)
    show.views(tables.race(result))


def _weight_table(assets: Sequence[str], now: Sequence[float], key: str) -> None:
    st.data_editor(
        pd.DataFrame({"Market": assets, _WEIGHT: [100.0 * x for x in now]}),
        key=key,
        height=215,
        hide_index=True,
        disabled=["Market"],
        column_config={_WEIGHT: st.column_config.NumberColumn(format="%.2f", help=_ABOUT_WEIGHT)},
    )


def _weights(study: Study, returns: Returns) -> None:
    assets, given = returns.assets, dict(zip(returns.chosen, study.weights, strict=False))
    fits = len(study.weights) == len(returns.chosen)
    now = tuple(given[name] if fits else 1 / len(assets) for name in assets)
    # Only new keys make a form drop what was typed.
    version = hash((assets, now, st.session_state.get("weight resets")))
    keys = [f"weight:{version}:{i}" for i in range(len(assets))]

    many = shown.too_many(assets)

    def typed() -> list[float]:
        if not many:
            return [st.session_state[key] for key in keys]
        edits = st.session_state[keys[0]]["edited_rows"]
        return [edits.get(i, {}).get(_WEIGHT, 100 * x) or 0.0 for i, x in enumerate(now)]

    def apply() -> None:
        state.change(weights=returns.as_weights(round(x / 100, 8) for x in typed()))

    def reset() -> None:
        st.session_state["weight resets"] = version
        state.change(weights=())

    with st.form("weights", border=False):
        if many:
            _weight_table(assets, now, keys[0])
        for i, (name, weight) in enumerate(() if many else zip(assets, now, strict=True)):
            if i % 2 == 0:
                row = st.columns(2, gap="xsmall", vertical_alignment="bottom")
            row[i % 2].number_input(
                show.plain(f"{name} (%)"),
                value=round(100.0 * weight, 4),
                step=5.0,
                format="%g",
                key=keys[i],
                help=_ABOUT_WEIGHT,
            )
        with st.container(horizontal=True):
            st.form_submit_button("Apply weights", on_click=apply, help="Use these weights.")
            st.form_submit_button("Equal weights", on_click=reset, help="Hold each alike.")

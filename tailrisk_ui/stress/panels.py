"""The controls and tabs of the Stress page."""

from collections.abc import Callable, Sequence
from functools import partial
from math import isfinite
from typing import Any

import streamlit as st

from tailrisk_core import Fit, Study, TailriskError
from tailrisk_core.analysis import shockable
from tailrisk_core.backtesting import CrashTest, finished_crashes
from tailrisk_ui.portfolio.words import in_money
from tailrisk_ui.stress import figures, record, tables, words
from tailrisk_ui.stress.scenario import (
    Move,
    Scenario,
    Stress,
    is_level,
    usual_move,
    usual_scenarios,
)
from tailrisk_ui.units import OWN_UNIT
from tailrisk_ui.web import controls, jobs, picks, show, state

# By whether the market rises, and whether to a quantile.
_KINDS = {
    (False, False): "Falls by",
    (True, False): "Rises by",
    (False, True): "Falls to its worst",
    (True, True): "Rises to its best",
}
_LOSS = "Loss"


def settings(study: Study) -> float:
    left, right = st.columns(2, gap="xsmall")
    with left:
        level = study.levels[picks.pick_level(study)]
    with right:
        about = "The model's figures are summed over this many, or over the stress if it is longer."
        label = f"Horizon ({state.period()}s)"
        controls.number("horizon", min_value=1, max_value=20, value="min", label=label, help=about)
    return level


def _as_setting(moves: Sequence[Move]) -> dict[str, Any]:
    return {"stress": [move.item for move in moves]}


def _move_controls(fit: Fit, moves: tuple[Move, ...], place: int) -> None:
    move, others = moves[place], moves[:place] + moves[place + 1 :]

    def control(
        widget: Callable[..., Any],
        part: str,
        value: Any,
        new: Callable[[Any], Move],
        **options: Any,
    ) -> None:
        controls.bound(
            widget,
            "stress",
            key=f"stress:{place}:{part}",
            shown=lambda _: value,
            changes=lambda x: _as_setting([*moves[:place], new(x), *moves[place + 1 :]]),
            **options,
        )

    def of_kind(kind: tuple[bool, bool]) -> Move:
        rises, to_quantile = kind
        if to_quantile == move.to_quantile:
            return move._replace(rises=rises)
        usual = usual_move(fit, move.market)
        return Move(move.market, rises, to_quantile, 1 if to_quantile else usual.size)

    taken = {x.market for x in others}
    control(
        st.selectbox,
        "market",
        move.market,
        lambda name: move._replace(market=name),
        label="And if" if place else "If",
        options=[x for x in shockable(fit.returns) if x not in taken],
        help="A market, an exchange rate or a signal. Another keeps the same move.",
        width=140,
    )
    control(
        st.selectbox,
        "kind",
        (move.rises, move.to_quantile),
        of_kind,
        label="Move",
        options=list(_KINDS),
        format_func=_KINDS.__getitem__,
        help="By an amount, or to a quantile of its next return.",
        width=160,
    )
    unit = OWN_UNIT if is_level(fit, move.market) else "%"
    size: dict[str, Any] = {"label": f"Size ({unit})", "min_value": 0.0}
    size["help"] = "In percent, or for a yield in its own unit."
    if move.to_quantile:
        size = {"label": "Share (%)", "min_value": 0.0001, "max_value": 50.0}
        size["help"] = f"The share of {fit.period}s that go further, at today's volatility."
    control(
        st.number_input,
        f"size:{move.to_quantile}",
        float(move.size),
        lambda x: move._replace(size=x),
        step=0.5,
        format="%g",
        width=105,
        **size,
    )
    if others:
        look = {"key": f"stress:{place}:remove", "type": "tertiary"}
        controls.offer("✕", "Take this move out of the stress.", _as_setting(others), **look)


def _usual_scenarios(stress: Stress) -> None:
    fit = stress.fit
    with st.popover("Usual ones", help="Scenarios that fit this study."):
        for place, scenario in enumerate(usual_scenarios(fit)):
            controls.offer(
                show.plain(words.scenario_text(fit, scenario)),
                "Use this scenario.",
                _settings_of(scenario),
                key=f"usual:{place}",
                type="tertiary",
            )


def _settings_of(scenario: Scenario) -> dict[str, Any]:
    return _as_setting(scenario.moves) | {"stress_days": scenario.days}


def scenario_controls(stress: Stress) -> None:
    fit, moves = stress.fit, stress.scenario.moves
    row = partial(st.container, horizontal=True, vertical_alignment="bottom")
    with row(gap="small"):
        for place in range(len(moves)):
            with row(gap="xsmall", width="content"):
                _move_controls(fit, moves, place)
        with row(gap="xsmall", width="content"):
            controls.number("stress_days", min_value=1, max_value=20, value="min", width=130)
            taken = {x.market for x in moves}
            if free := [x for x in shockable(fit.returns) if x not in taken]:
                more = _as_setting([*moves, usual_move(fit, free[0])])
                controls.offer("Add a market", "Move one more at the same time.", more)
            _usual_scenarios(stress)


def _refusal(stress: Stress) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(show.plain(stress.refusal))
        if stress.fit.study.copula == "vine" and len(stress.shock.returns.names) > 1:
            about = "It changes the forecast on every page."
            controls.offer("Use the moving copula", about, {"copula": "moving"})


def answer(stress: Stress) -> None:
    show.cards(*words.cards(stress))
    with st.container(gap="xsmall"):
        show.say(words.describe(stress))
        show.note(f"{words.describe_log_returns(stress)} {words.describe_mildness(stress)}".strip())
        if stress.left_out:
            st.warning(show.plain(words.describe_left_out(stress)), icon=":material/warning:")
        if stress.refusal:
            _refusal(stress)
        found = finished_crashes(stress.shock, jobs.queue().recall)
        show.notices((*record.doubts(found), *stress.fit.notices, *stress.notices))


def by_position(stress: Stress) -> None:
    show.views(figures.positions(stress), tables.positions(stress), tables.answers(stress))


def by_market(stress: Stress, level: float) -> None:
    if stress.refusal:
        show.say("This tab is the model's alone, and it has no answer to this stress.")
        return
    choice, chart = st.columns([1, 4])
    with choice:
        name = picks.pick("Effect on", list(stress.test.stressed), "The distribution drawn.")
        show.say(tables.describe_markets(stress, level))
    with chart:
        show.views(figures.distribution(stress, name))
    show.views(tables.by_market(stress, level))


def _pick_loss(fit: Fit) -> float:
    key = state.widget_key(f"pick:{_LOSS}")
    try:
        linked = float(state.view().get(_LOSS, ""))
    except ValueError:
        linked = 0.0
    loss = linked if isfinite(linked) and linked >= 1 else tables.usual_loss(fit)
    if st.session_state.get(key) != loss:
        st.session_state[key] = loss
    st.number_input(
        f"If the book loses, {in_money(fit)}",
        min_value=1.0,
        step=10.0 ** (len(f"{loss:.0f}") - 1),
        format="%.0f",
        key=key,
        help="At first, about the VaR at the highest level.",
        on_change=lambda: state.view().update({_LOSS: f"{st.session_state[key]:.0f}"}),
    )
    return loss


def reverse(fit: Fit) -> None:
    choice, chart = st.columns([1, 3])
    with choice:
        loss = _pick_loss(fit)
    try:
        rows = fit.reverse_stress(loss)
    except TailriskError as refusal:
        chart.info(show.plain(str(refusal)))
        return
    moves = figures.reverse(fit, loss, rows)
    with choice:
        show.say(moves.sentence)
    with chart:
        show.views(moves.without_sentence())
    show.views(tables.reverse(fit, rows))


def has_it_held(stress: Stress) -> None:
    fit, test = stress.fit, CrashTest(stress.shock)
    try:
        wanted = test.job()
    except TailriskError as refusal:
        st.info(show.plain(str(refusal)))
        return
    introduction = st.empty()
    if job := jobs.run_on_request(wanted, "the test"):
        found = test.result(job)
        show.views(record.chart(fit, found), notices=found.notices)
        show.views(record.scores(found), record.crashes(fit, found))
    else:
        market = stress.scenario.moves[0].market
        with introduction:
            show.say(record.describe_test(fit, market, stress.shock.crash_threshold))

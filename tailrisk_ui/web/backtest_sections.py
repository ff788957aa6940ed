"""The parts of the Backtest page."""

import streamlit as st

from tailrisk_core.backtesting.plan import Plan
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.dependence.closing_hours import find_leads
from tailrisk_core.evaluation.verdicts import NOT_REJECTED, REJECTED, TOO_FEW
from tailrisk_core.jobs.job import Job
from tailrisk_ui.figures.backtest import breach_chart, covar_chart, pit_histogram, plan_chart
from tailrisk_ui.tables import backtest as backtest_tables
from tailrisk_ui.web import jobs, picks, show, state
from tailrisk_ui.words import notes
from tailrisk_ui.words.backtest import (
    LOW_ES,
    describe_model,
    describe_plan,
    fallback_warnings,
    model_verdict,
)
from tailrisk_ui.words.units import listing, percent

_BADGES = {
    REJECTED: ":red-badge[:material/close: Rejected]",
    LOW_ES: ":orange-badge[:material/priority_high: ES too low]",
    NOT_REJECTED: ":green-badge[:material/check: Not rejected]",
    TOO_FEW: ":gray-badge[:material/question_mark: Too few events]",
}


def run(plan: Plan, level: int) -> Backtest | None:
    """The plan's result, or else the last one that this visitor saw, marked as old."""

    def growing_chart(job: Job) -> None:
        if partial := plan.result(job):
            days = plan.returns.dates[[plan.schedule.first, -1]]
            show.chart(breach_chart(partial, level).update_xaxes(range=days), "so-far")

    wanted = plan.job()
    finished = jobs.run_on_request(wanted, "backtest", growing_chart)
    if finished or jobs.queue().find(wanted.key) in jobs.queue().live():
        st.session_state["last backtest"] = plan
        return plan.result(finished) if finished else None

    old_plan: Plan | None = st.session_state.get("last backtest")
    old = old_plan and jobs.queue().find(old_plan.job().key)
    if old and old.is_live:
        st.info("A run for your earlier settings is still going.", icon=":material/history:")
    elif old_plan and old and old.state == "done":
        st.warning(
            "These results are old: the settings have changed since. Run the backtest again.  \n"
            + show.plain(
                f"They are of {listing(list(old_plan.returns.names))}: {describe_plan(old_plan)}"
            ),
            icon=":material/history:",
        )
        return old_plan.result(old)
    else:
        show.chart(plan_chart(plan), "test-days")
    return None


def position_of(level: float, result: Backtest) -> int:
    """Old results may lack the level, and then show their nearest."""
    levels = result.study.levels
    if (nearest := min(levels, key=lambda x: abs(x - level))) != level:
        show.note(f"These results have no {percent(level)} level, so {percent(nearest)} is shown.")
    return levels.index(nearest)


def suggest_lead_lag(plan: Plan) -> None:
    study, rival = plan.study, "mean=lead-lag"
    if study.mean != "lead-lag" and rival not in study.compare and find_leads(plan.returns):
        st.button(
            "These markets close at different hours: add the lead-lag mean as a rival",
            on_click=state.change,
            kwargs={"compare": [*study.compare, rival]},
            help="On East Asia and New York from 2005 to 2026, it clearly beat the default.",
            type="tertiary",
            icon=":material/lightbulb:",
        )


def verdicts(result: Backtest, target: int) -> None:
    with st.container(border=True, gap="xsmall"):
        for model in result.tracks:
            verdict = model_verdict(result, model, target)
            name, text = st.columns([2.6 if state.presenting() else 2.2, 5.5], gap="xsmall")
            name.markdown(
                f"{_BADGES[verdict.outcome]} **{show.plain(model)}**",
                help=show.plain(describe_model(model)),
            )
            text.markdown(f":small[{show.plain(verdict.text)}]")
    show.warnings(result.warnings + fallback_warnings(result))


def var_tests(result: Backtest, target: int, level: int) -> None:
    show.table(backtest_tables.var_tests(result, target, level), "var-tests")
    show.note(notes.BACKTESTS)


def es_tests(result: Backtest, target: int, level: int) -> None:
    show.table(backtest_tables.es_tests(result, target, level), "es-tests")
    show.note(notes.BACKTESTS)
    model = picks.pick("Model", list(result.tracks), "The model whose PIT is shown.")
    show.chart(pit_histogram(result, model, target), "pit")
    show.note(notes.PIT)


def league(result: Backtest, target: int, level: int) -> None:
    with st.spinner("Finding the model confidence set"):
        show.table(backtest_tables.league(result, target, level), "league")
    show.note(notes.LEAGUE)


def covar(result: Backtest, level: int) -> None:
    if len(result.assets) == 1:
        st.info("CoVaR needs two markets or more.")
        return
    source, target = picks.pick_pair(result.assets)
    show.chart(covar_chart(result, source, target, level), "covar-through-time")
    show.table(backtest_tables.covar_tests(result, source, target, level), "covar-tests")
    show.note(
        f"{notes.COVAR_COUNTS} Models are set against the study as Fissler and Hoga do: by the "
        "source's VaR, and if that ties, by CoVaR."
    )
    if min(result.study.levels) > 0.8:
        levels = [0.8, *result.study.levels[-5:]]
        st.button(
            "Add the 80% level",
            on_click=state.change,
            kwargs={"levels": levels},
            help="Then run again.",
        )


def flagged_days(result: Backtest) -> None:
    show.table(backtest_tables.flagged_days(result), "flags", "No forecast needed a fallback.")


def downloads(result: Backtest) -> None:
    show.download(result.forecasts, "forecasts", "Daily VaR and ES forecasts")
    show.download(result.asset_forecasts, "assets", "The same for each market")
    show.download(result.covar, "covar", "Daily CoVaR forecasts")
    show.download(result.tests, "tests", "All test results")

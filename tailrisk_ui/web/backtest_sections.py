"""The parts of the Backtest page."""

import streamlit as st

from tailrisk_core.backtesting.job import Job
from tailrisk_core.backtesting.plan import Plan
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.backtesting.verdicts import NOT_REJECTED, REJECTED, TOO_FEW
from tailrisk_ui.figures.backtest import breach_chart
from tailrisk_ui.tables import backtest as backtest_tables
from tailrisk_ui.web import jobs, show
from tailrisk_ui.words.backtest import fallback_warnings, model_verdict

_BADGES = {
    REJECTED: ":red-badge[:material/close: Rejected]",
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
    finished = jobs.run_on_request(wanted, "backtest", "days", growing_chart)
    if finished or jobs.is_live(jobs.queue().find(wanted.key)):
        st.session_state["last backtest"] = plan
        return plan.result(finished) if finished else None

    old_plan: Plan | None = st.session_state.get("last backtest")
    old = old_plan and jobs.queue().find(old_plan.job().key)
    if old and jobs.is_live(old):
        st.info("A run for your earlier settings is still going.", icon=":material/history:")
        jobs.follow(old, "days")
    elif old_plan and old and old.state == "done":
        st.warning(
            "These results are old: the settings have changed since. Run the backtest again.",
            icon=":material/history:",
        )
        return old_plan.result(old)
    return None


def verdicts(result: Backtest) -> None:
    with st.container(border=True, gap="xsmall"):
        for model in result.tracks:
            verdict = model_verdict(result, model)
            name, text = st.columns([2, 5.5], gap="xsmall")
            name.markdown(f"{_BADGES[verdict.outcome]} **{show.plain(model)}**")
            text.markdown(show.plain(verdict.text))
    show.warnings(result.warnings + fallback_warnings(result))


def var_tests(result: Backtest) -> None:
    show.table(backtest_tables.backtest_tests(result, pairs=False), "var-tests")


def covar_tests(result: Backtest, level: int) -> None:
    if len(result.assets) == 1:
        st.info("CoVaR needs two markets or more.")
        return
    show.note(
        "On the days when the source fell beyond its VaR, how often did the target fall beyond its "
        "CoVaR? Such days are rare, so a milder level, such as 90%, tells more."
    )
    table = backtest_tables.backtest_tests(result, pairs=True)
    show.table(table[table["Level"] == table["Level"].unique()[level]], "covar-tests")


def downloads(result: Backtest) -> None:
    show.download(result.forecasts, "forecasts", "Daily VaR and ES forecasts")
    show.download(result.covar, "covar", "Daily CoVaR forecasts")
    show.download(result.tests, "tests", "All test results")

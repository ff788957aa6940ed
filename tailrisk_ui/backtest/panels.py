"""The controls and tabs of the Backtest page."""

import streamlit as st

from tailrisk_core import Backtest, Study
from tailrisk_core.backtesting.plan import Plan
from tailrisk_core.dependence.closing_hours import find_leads
from tailrisk_core.evaluation.verdicts import LOW_ES, NEEDS_RERUN, NOT_REJECTED, REJECTED, TOO_FEW
from tailrisk_core.jobs.job import Job
from tailrisk_core.study.specs import NAMED_RIVALS, RIVALS
from tailrisk_ui.backtest import figures, tables, words
from tailrisk_ui.backtest.names import describe_model
from tailrisk_ui.data.method import with_method
from tailrisk_ui.units import listing, percent
from tailrisk_ui.web import controls, jobs, picks, show, state

_TABLE_6 = ("garch-independent", "vol=egarch", "vol=garch", "vol=gjr")
_VARIANTS = (
    *("vol=garch", "vol=gjr", "vol=egarch", "vol=score", "vol=range"),
    *("mean=lead-lag", "mean=ridge", "dynamic=true"),
    *("tails=off", "families=gaussian", "families=frank", "families=clayton"),
)
BADGES = {
    REJECTED: ":red-badge[:material/close: Rejected]",
    LOW_ES: ":orange-badge[:material/priority_high: ES too low]",
    NOT_REJECTED: ":green-badge[:material/check: Not rejected]",
    TOO_FEW: ":gray-badge[:material/question_mark: Too few events]",
    NEEDS_RERUN: ":gray-badge[:material/replay: Needs a rerun]",
}


def model_choices(study: Study) -> list[str]:
    return list(dict.fromkeys([*NAMED_RIVALS, *_VARIANTS, *study.compare, study.versus]))


def settings(study: Study) -> None:
    about = "Pick rivals, or type a variant of the study such as vol=egarch+families=frank."
    controls.several("compare", model_choices(study), accept_new_options=True, help=about)
    with st.container(horizontal=True, gap="xsmall"):
        for label, names, about in (
            ("All rivals", RIVALS, "The seven standard models."),
            ("Eo's Table 6", _TABLE_6, "Three volatility models and the independent benchmark."),
        ):
            controls.offer(label, about, {"compare": names})
        if study.method == "recommended" and "classic" not in study.compare:
            rivals, about = [*study.compare, "classic"], describe_model("classic")
            controls.offer("Add the papers' method", about, {"compare": rivals})
    controls.day("test_start")
    controls.number("window", placeholder="Automatic", step=50)
    with controls.expert():
        controls.bound(st.toggle, "dynamic", label="Time-varying vine")
        controls.number("refit")
        controls.number("draws", step=1000)
        controls.number("seed")
        controls.levels()
        jobs.clear_button()


def run(plan: Plan, level: int) -> Backtest | None:
    """The plan's result, or else the last one that this visitor saw, marked as old."""

    def growing_chart(job: Job) -> None:
        if partial := plan.result(job):
            days = plan.returns.dates[[plan.schedule.first, -1]]
            chart = figures.breach_chart(partial, 0, level).make()
            show.chart(chart.update_xaxes(range=days), "so-far")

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
        about = f"{listing(list(old_plan.returns.names))}: {words.describe_plan(old_plan)}"
        st.warning(
            "These results are old: the settings have changed since. Run the backtest again.  \n"
            + show.plain(f"They are of {about}"),
            icon=":material/history:",
        )
        return old_plan.result(old)
    else:
        show.views(figures.plan_chart(plan))
    return None


def position_of(level: float, result: Backtest) -> int:
    """Old results may lack the level, and then show their nearest."""
    levels = result.study.levels
    if (nearest := min(levels, key=lambda x: abs(x - level))) != level:
        show.note(f"These results have no {percent(level)} level, so {percent(nearest)} is shown.")
    return levels.index(nearest)


def suggest_recommended(plan: Plan) -> None:
    study = plan.study
    if study.method == "classic" and study.mean != "ridge" and find_leads(plan.returns):
        controls.offer(
            "These markets close at different hours: try the recommended method",
            "Its mean passes a late market's move on to those that had already closed.",
            with_method("recommended"),
            type="tertiary",
            icon=":material/lightbulb:",
        )


def verdicts(result: Backtest, target: int) -> None:
    with st.container(border=True, gap="xsmall"):
        for model in result.tracks:
            verdict = words.model_verdict(result, model, target)
            name, text = st.columns([2.6 if state.presenting() else 2.2, 5.5], gap="xsmall")
            about = show.plain(describe_model(model))
            name.markdown(f"{BADGES[verdict.outcome]} **{show.plain(model)}**", help=about)
            text.markdown(f":small[{show.plain(verdict.text)}]")
    show.note(words.describe_test(result, target))
    show.warnings(result.warnings + words.fallback_warnings(result))


def es_tests(result: Backtest, target: int, level: int) -> None:
    show.views(tables.es_tests(result, target, level))
    model = picks.pick("Model", list(result.tracks), "The model whose PIT is shown.")
    show.views(figures.pit_histogram(result, model, target))


def covar(result: Backtest, level: int) -> None:
    if len(result.assets) == 1:
        st.info("CoVaR needs two markets or more.")
        return
    source, target = picks.pick_pair(result.assets)
    show.views(figures.covar_chart(result, source, target, level))
    show.views(tables.covar_tests(result, source, target, level))
    if min(result.study.levels) > 0.8:
        levels = [0.8, *result.study.levels[-5:]]
        controls.offer("Add the 80% level", "Then run again.", {"levels": levels})


def flags_tab(result: Backtest) -> str:
    """Its label names the period. Older links say days whatever the period, and still open it."""
    label, entry = tables.flagged_days(result).title, f"{state.topic()} tab"
    if state.view().get(entry, "").startswith("Flagged "):
        state.view()[entry] = label
    return label


def downloads(result: Backtest) -> None:
    each = "Daily" if result.period == "day" else f"{result.period.title()}ly"
    show.download(result.forecasts, "forecasts", f"{each} VaR and ES forecasts")
    show.download(result.asset_forecasts, "assets", "The same for each market")
    show.download(result.covar, "covar", f"{each} CoVaR forecasts")
    show.download(result.tests, "tests", "All test results")

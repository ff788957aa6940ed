"""The controls and tabs of the Backtest page."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from tailrisk_core import Backtest, Study
from tailrisk_core.backtesting import Plan, finished_backtest
from tailrisk_core.dependence import find_leads
from tailrisk_core.evaluation import LOW_ES, NEEDS_RERUN, NOT_REJECTED, REJECTED, TOO_FEW
from tailrisk_core.study import NAMED_RIVALS, PAIR_GROUPS, RIVALS
from tailrisk_engine import Notice, Severity
from tailrisk_engine.jobs import Job
from tailrisk_ui.backtest import figures, tables, words
from tailrisk_ui.backtest.changes import describe_changes
from tailrisk_ui.backtest.covar_grid import covar_picture
from tailrisk_ui.backtest.league import league_chart, league_table
from tailrisk_ui.backtest.names import describe_model, model_name
from tailrisk_ui.data.method import with_method
from tailrisk_ui.units import percent
from tailrisk_ui.view import in_period
from tailrisk_ui.vine.panels import dynamic_switch, forecast_switch
from tailrisk_ui.web import controls, jobs, picks, show, state

_TABLE_6 = ("garch-independent", "vol=egarch", "vol=garch", "vol=gjr")
_VARIANTS = (
    *("vol=garch", "vol=gjr", "vol=egarch", "vol=score", "vol=range"),
    *("mean=lead-lag", "mean=ridge", "dynamic=true"),
    *("copula=vine", "copula=moving", "pooling=0", "tail_prior=false"),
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


def _has_papers_filter(study: Study) -> bool:
    return all(getattr(study, x) == Study.model_fields[x].default for x in ("mean", "vol"))


def settings(study: Study) -> None:
    about = "Pick rivals, or type a variant of the study such as vol=egarch+families=frank."
    choices = model_choices(study)
    controls.several(
        "compare", choices, accept_new_options=True, help=about, format_func=model_name
    )
    with st.container(horizontal=True, gap="xsmall"):
        for label, names, about in (
            ("All rivals", RIVALS, "The seven standard models."),
            ("Eo's Table 6", _TABLE_6, "Three volatility models and the independent benchmark."),
        ):
            controls.offer(label, about, {"compare": names})
        if not _has_papers_filter(study) and "classic" not in study.compare:
            rivals, about = [*study.compare, "classic"], describe_model("classic")
            controls.offer("Add the papers' method", about, {"compare": rivals})
    controls.day("test_start")
    with controls.expert():
        controls.number("window", placeholder="Automatic", step=50)
        forecast_switch(study)
        dynamic_switch(study, "Time-varying vine")
        controls.number("refit")
        controls.number("draws", step=1000)
        controls.number("seed")
        controls.levels()
        pairs = list(dict.fromkeys([*PAIR_GROUPS, *study.covar_pairs]))
        controls.several("covar_pairs", pairs, accept_new_options=True)
        jobs.clear_button()


def run(plan: Plan, level: int) -> Backtest | None:
    """The plan's result, or what stands in for it until it is run."""

    def growing_chart(job: Job) -> None:
        if so_far := plan.result(job):
            days = plan.returns.dates[[plan.schedule.first, -1]]
            chart = figures.breach_chart(so_far, 0, level).make()
            show.chart(chart.update_xaxes(range=days), "so-far")

    wanted = plan.job()
    finished = jobs.run_on_request(wanted, "backtest", growing_chart)
    if finished or jobs.queue().find(wanted.key) in jobs.queue().live():
        st.session_state["last backtest"] = plan
        result = plan.result(finished) if finished else None
        if result and result.outdated_days:
            jobs.rerun_button(plan.rerun_job)
        return result

    show.note(words.describe_plan(plan))
    return _stand_in(plan)


def _stand_in(plan: Plan) -> Backtest | None:
    """The plan's finished models, or else the last result that this visitor saw, marked as old."""
    old_plan: Plan | None = st.session_state.get("last backtest")
    old = old_plan and jobs.queue().find(old_plan.job().key)
    icon = ":material/history:"
    if part := finished_backtest(plan, jobs.queue().recall):
        if unfinished := words.describe_unfinished(plan.study, part):
            saved = "Reports and bundles hold the models shown here."
            st.warning(show.plain(f"{unfinished} {saved}"), icon=icon)
        return part
    if old and old.is_live:
        st.info("A run for your earlier settings is still going.", icon=icon)
    elif old_plan and old and old.state == "done":
        changes = describe_changes(old_plan.study, plan.study, plan.returns.period)
        changed = show.plain(f"Changed since: {changes}.")
        st.warning(
            f"These results are old. {changed}  \n"
            "Run the backtest again, or go back. Until then, reports and bundles hold no backtest.",
            icon=icon,
        )
        return old_plan.result(old)
    else:
        show.views(figures.plan_chart(plan), notices=plan.returns.notices)
    return None


def position_of(level: float, result: Backtest) -> int:
    """Old results may lack the level, and then show their nearest."""
    levels = result.study.levels
    if (nearest := min(levels, key=lambda x: abs(x - level))) != level:
        show.note(f"These results have no {percent(level)} level, so {percent(nearest)} is shown.")
    return levels.index(nearest)


def suggest_recommended(plan: Plan) -> None:
    if plan.study.mean != "ridge" and find_leads(plan.returns):
        controls.offer(
            "These markets close at different hours: try the recommended method",
            "Its mean passes a late market's move on to those that had already closed.",
            with_method("recommended") | {"mean": "ridge"},
            type="tertiary",
            icon=":material/lightbulb:",
        )


def _verdict_row(name: str, verdict: words.Verdict, about: str, width: float) -> None:
    left, right = st.columns([width * (1.2 if state.presenting() else 1), 8], gap="xsmall")
    left.markdown(f"{BADGES[verdict.outcome]} **{show.plain(name)}**", help=show.plain(about))
    right.markdown(f":small[{show.plain(verdict.text)}]")


def _can_wait(notice: Notice, plan: Plan) -> bool:
    """The data's lesser notices stand below the first chart, to leave it on the screen."""
    return notice in plan.returns.notices and notice.severity is not Severity.GRAVE


def answer(result: Backtest, plan: Plan, target: int) -> None:
    """Your model's verdicts alone, so that no number of rivals pushes the tabs down."""
    with st.container(border=True, gap="xsmall", key="verdicts"):
        about = words.describe_test(result, target)
        name = f"VaR of {result.targets[target]}" if target else "VaR"
        _verdict_row(name, words.model_verdict(result, "study", target), about, 2.4)
        if result.pairs:
            about = "A market's VaR when another is beyond its own."
            _verdict_row("CoVaR", words.covar_verdict(result), about, 2.4)
    above = [x for x in result.notices if not _can_wait(x, plan)]
    show.notices([*above, *words.fallback_notices(result, ["study"])])


def _rivals(result: Backtest, judge: Callable[[str], words.Verdict]) -> None:
    if rivals := list(result.tracks)[1:]:
        with st.container(border=True, gap="xsmall"):
            for model in rivals:
                _verdict_row(model_name(model), judge(model), describe_model(model), 5)
        show.notices(words.fallback_notices(result, rivals))


def breaches(result: Backtest, plan: Plan, target: int, level: int) -> None:
    show.views(figures.breach_chart(result, target, level))
    _rivals(result, lambda model: words.model_verdict(result, model, target))
    show.notices(x for x in result.notices if _can_wait(x, plan))
    about = words.describe_test(result, target)
    if st.session_state.get("last backtest") is plan:  # else the results are of another plan
        about = f"{words.describe_plan(plan)} {about}"
    show.note(about)
    suggest_recommended(plan)


def es_tests(result: Backtest, target: int, level: int) -> None:
    if (linked := state.view().get("Model", "")) in result.tracks:  # as older links name it
        state.view()["Model"] = model_name(linked)
    chart, choice = st.columns([3, 1])
    with choice:
        about = "The model whose PIT is shown."
        model = picks.pick("Model", list(result.tracks), about, format_func=model_name)
    with chart:
        show.views(figures.pit_histogram(result, model, target))
    show.views(tables.es_tests(result, target, level))


def league(result: Backtest, target: int, level: int) -> None:
    if len(result.tracks) > 1:
        with st.spinner("Finding the model confidence set"):
            chart = league_chart(result, target, level)
        show.views(chart)
    else:
        st.info("Choose rivals in the sidebar, and run the backtest again.")
    show.views(league_table(result, target, level))


def _ask_for_pair(result: Backtest) -> None:
    with st.popover("Test another pair", help="Any two markets, after another run."):
        source = picks.pick("In distress", result.assets, "The market that is beyond its VaR.")
        others = [x for x in result.assets if x != source]
        pair = f"{source}:{picks.pick('Affected', others, 'The market whose CoVaR is tested.')}"
        pairs = [*state.current().covar_pairs, pair]
        controls.offer("Add this pair", "Then run again.", {"covar_pairs": pairs})


def _pick_pair(result: Backtest, level: int) -> tuple[int, int]:
    if not result.chosen:
        return picks.pick_pair(result.assets, result.pairs[0])
    names = (*result.assets, "Portfolio")  # whose position is −1
    return picks.pick(
        "Pair",
        [(x.source, x.target) for x in tables.worst_first(result, level)],
        "Worst first; type to search. The second is read when the first is at its worst.",
        format_func=lambda pair: " and ".join(names[i] for i in pair),
    )


def covar(result: Backtest, level: int) -> None:
    if not result.pairs:
        st.info("CoVaR needs two markets or more.")
        return
    if words.covar_finding(result, "study").outcome == NEEDS_RERUN:
        one_pair = st.container()
    else:
        all_pairs, one_pair = st.columns(2)
        with all_pairs:
            choose = partial(picks.choose_pair, (*result.assets, "Portfolio"))
            show.content(picture := covar_picture(result, level), choose)
        show.note(f"{picture.note} Click a {'bar' if result.chosen else 'cell'} to see its pair.")
    with one_pair:
        picker = st.container()
        if result.chosen:
            picker, asker = picker.columns([3, 2], gap="xsmall", vertical_alignment="bottom")
            with asker:
                _ask_for_pair(result)
        with picker:
            source, target = _pick_pair(result, level)
        if (source, target) not in result.pairs:
            st.info("This backtest has no CoVaR for that pair.")
            return
        show.views(figures.covar_chart(result, source, target, level))
    show.views(tables.covar_tests(result, source, target, level))
    if result.chosen:
        show.note("Every pair under your model, the worst first:")
        show.content(tables.covar_pairs(result, level))
    _rivals(result, partial(words.covar_finding, result))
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
    each = in_period("{Daily}", result.period)
    show.download(result.forecasts, "forecasts", f"{each} VaR and ES forecasts")
    show.download_parts(result.asset_parts, "assets", "The same for each market")
    show.download_parts(result.covar_parts, "covar", f"{each} CoVaR forecasts")
    show.download_parts(lambda: [result.tests], "tests", "All test results")

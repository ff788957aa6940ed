import streamlit as st

from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.data.alignment import study_returns
from tailrisk_ui.figures.backtest import breach_chart
from tailrisk_ui.web import backtest_sections, model_controls, picks, show
from tailrisk_ui.web.frame import page
from tailrisk_ui.words.backtest import describe_plan

with page("Backtest") as study:
    with st.sidebar:
        shown, choice = st.columns([5, 6], gap="xsmall")
        with shown:
            level = picks.pick_level(study)
        model_controls.backtest(study)
    plan = plan_backtest(study, study_returns(study))
    show.note(describe_plan(plan))

    if found := backtest_sections.run(plan, level):
        result = found
        level = backtest_sections.position_of(study.levels[level], result)
        targets = ("Portfolio", *result.assets)
        with choice:
            target = picks.pick(
                "Tested",
                range(len(targets)),
                "The portfolio, or one market.",
                format_func=targets.__getitem__,
            )
        backtest_sections.verdicts(result, target)
        show.chart(breach_chart(result, level, target), "breaches")
        backtest_sections.suggest_lead_lag(plan)
        show.tabs(
            "backtest",
            {
                "VaR tests": lambda: backtest_sections.var_tests(result, target, level),
                "ES tests": lambda: backtest_sections.es_tests(result, target, level),
                "League": lambda: backtest_sections.league(result, target, level),
                "CoVaR": lambda: backtest_sections.covar(result, level),
                "Flagged days": lambda: backtest_sections.flagged_days(result),
                "Download": lambda: backtest_sections.downloads(result),
            },
        )

import streamlit as st

from tailrisk_core.backtesting import plan_backtest
from tailrisk_core.returns import study_returns
from tailrisk_ui.backtest import panels, tables
from tailrisk_ui.frame import page
from tailrisk_ui.web import picks, show

with page("Backtest") as study:
    with st.sidebar:
        shown, choice = st.columns([5, 6], gap="xsmall")
        with shown:
            level = picks.pick_level(study)
        panels.settings(study)
    plan = plan_backtest(study, study_returns(study))

    if found := panels.run(plan, level):
        result = found
        level = panels.position_of(study.levels[level], result)
        targets = ("Portfolio", *result.assets)
        with choice:
            target = picks.pick_position("Tested", targets, "The portfolio, or one market.")
        panels.answer(result, plan, target)
        show.tabs(
            {
                "Breaches": lambda: panels.breaches(result, plan, target, level),
                "VaR tests": tables.var_tests(result, target, level),
                "ES tests": lambda: panels.es_tests(result, target, level),
                "League": lambda: panels.league(result, target, level),
                "CoVaR": lambda: panels.covar(result, level),
                panels.flags_tab(result): tables.flagged_days(result),
                "Download": lambda: panels.downloads(result),
            }
        )

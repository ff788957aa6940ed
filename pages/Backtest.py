import streamlit as st

from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.data.alignment import study_returns
from tailrisk_ui.figures.backtest import breach_chart
from tailrisk_ui.web import backtest_sections, controls, model_controls, show
from tailrisk_ui.web.frame import page

with page("Backtest") as study:
    with st.sidebar:
        level = controls.pick_level(study)
        model_controls.backtest()
    plan = plan_backtest(study, study_returns(study))
    schedule = plan.schedule
    show.note(
        f"{schedule.last - schedule.first:,} days from {plan.returns.dates[schedule.first]}, each "
        f"forecast from the days before it: a window of {schedule.window:,}, refitted "
        + ("daily." if study.refit == 1 else f"every {study.refit} days.")
    )

    if found := backtest_sections.run(plan, level):
        result = found
        level = min(level, len(result.study.levels) - 1)  # old results may have fewer
        backtest_sections.verdicts(result)
        show.chart(breach_chart(result, level), "breaches")
        show.tabs(
            "backtest",
            {
                "VaR tests": lambda: backtest_sections.var_tests(result),
                "CoVaR tests": lambda: backtest_sections.covar_tests(result, level),
                "Download": lambda: backtest_sections.downloads(result),
            },
        )

"""The tabs of the Volatility page."""

from typing import get_args

import streamlit as st

from tailrisk_core.backtesting.grid_job import GridSearch
from tailrisk_core.margins import volatility as models
from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.margin import Margin
from tailrisk_core.margins.search import grid_specs
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.study.margins import filter_settings
from tailrisk_core.study.specs import Criterion, Grid
from tailrisk_ui.figures.checks import autocorrelation_chart, qq_chart
from tailrisk_ui.figures.style import asset_colour
from tailrisk_ui.figures.tails import residual_unit
from tailrisk_ui.tables import margins as margin_tables
from tailrisk_ui.web import jobs, picks, show, state


def estimates(fitted: Filter, assets: tuple[str, ...]) -> None:
    text = f"{fitted.label}: log-likelihood {fitted.loglik:,.2f}, AIC {fitted.aic:,.2f}."
    if fitted.quasi_loglik is not None:
        text += f" Its state was fitted by a quasi-log-likelihood of {fitted.quasi_loglik:,.2f}."
    show.note(text)
    show.table(margin_tables.parameters(fitted, assets), "estimates")


def residual_checks(margin: Margin) -> None:
    fitted, unit = margin.filter, residual_unit(margin)
    z, colour = fitted.residuals, asset_colour(fitted.column)
    show.table(margin_tables.residual_tests(fitted), "residual-tests")
    show.charts(
        residual_qq=qq_chart(z, fitted.law.quantile, f"{fitted.spec.dist} law", unit, colour),
        residual_autocorrelation=autocorrelation_chart(z, "Residuals", colour),
        squared_residuals=autocorrelation_chart(z * z, "Squared residuals", colour),
    )


def search(fit: Fit, asset: str) -> None:
    left, right = st.columns(2)
    with left:
        grid = picks.pick(
            "Grid",
            get_args(Grid),
            "The full grid varies every order too, and takes about half a minute.",
            format_func=lambda grid: f"{grid.capitalize()}: {len(grid_specs(grid)):,} models",
        )
    with right:
        criterion = picks.pick(
            "Rank by",
            get_args(Criterion),
            "BIC favours simpler models.",
            default=1,
            format_func=str.upper,
        )
    wanted = GridSearch.of(fit.study, fit.returns, asset, grid)
    show.note(
        f"Models are compared on the days up to {wanted.training.dates[-1]}, before the test "
        "begins. If you move the test earlier, choose again."
    )
    if not (job := jobs.run_on_request(wanted.job(), "the search")):
        return
    show.warnings(job.warnings)
    found = wanted.ranking(job, criterion)
    sound = found[found["failure"] == ""]
    with st.container(horizontal=True):
        for rank, spec in enumerate(sound["spec"][:3], 1):
            st.button(
                f"Adopt {rank}: {models.label(spec)}",
                type="primary" if rank == 1 else "secondary",
                on_click=state.change_margin,
                args=(asset, filter_settings(spec)),
                help=show.plain(f"Use this model for {asset}."),
            )
    show.note(
        f"{len(found) - len(sound)} of {len(found):,} fits failed. They are listed last, unranked."
    )
    show.table(margin_tables.ranking(found), "model-ranking")

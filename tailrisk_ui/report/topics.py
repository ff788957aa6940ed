"""Which of each topic's views and sentences a report shows, in their order."""

from collections.abc import Callable, Iterator

import pandas as pd

from tailrisk_core import Backtest, Fit, load_prices
from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_core.data.sources import gather, gather_signals
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_core.jobs.job import Job
from tailrisk_core.margins.filters import Filter
from tailrisk_core.risk.schedule import first_test_row
from tailrisk_ui.backtest.figures import breach_chart, pit_histogram
from tailrisk_ui.backtest.tables import covar_pairs, es_tests, flagged_days, league, var_tests
from tailrisk_ui.backtest.words import describe_model, describe_test, model_verdict
from tailrisk_ui.data import tables as data_tables
from tailrisk_ui.data.figures import price_chart
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.dependence.tables import describe_pair, pairs, strongest_pair
from tailrisk_ui.dependence.trees import describe_vine, tree_chart
from tailrisk_ui.dependence.vine_tables import dynamics, edges, vines
from tailrisk_ui.notes import notes_and_warnings
from tailrisk_ui.overview.figures import loss_distribution
from tailrisk_ui.overview.record import recent_path
from tailrisk_ui.overview.tables import forecast
from tailrisk_ui.overview.words import describe_all_rows
from tailrisk_ui.portfolio import tables as portfolio_tables
from tailrisk_ui.portfolio.figures import es_shares, race_chart
from tailrisk_ui.portfolio.words import describe_book
from tailrisk_ui.spillover import tables as spillover_tables
from tailrisk_ui.spillover.figures import covar_matrix, stress_chart
from tailrisk_ui.tails import tables as tails_tables
from tailrisk_ui.tails.figures import describe_tails, log_tails
from tailrisk_ui.view import View
from tailrisk_ui.volatility.figures import volatility_chart
from tailrisk_ui.volatility.tables import estimates, parameters, residual_tests

Parts = Iterator[View | str]

_TREES_DRAWN = 3


def overview(fit: Fit, result: Backtest | None) -> Parts:
    yield from (loss_distribution(fit), forecast(fit), describe_book(fit))
    if result:
        yield recent_path(result)


def data(fit: Fit) -> Parts:
    prices, returns = load_prices(fit.study), fit.returns
    row = first_test_row(fit.study, returns)
    yield f"{len(returns):,} returns from {returns.dates[0]} to {returns.dates[-1]}."
    yield from notes_and_warnings(returns.warnings)[0]
    yield price_chart(prices, returns, row)
    yield data_tables.sources(found := gather(fit.study), gather_signals(fit.study, found))
    yield from (data_tables.summary(returns, row), data_tables.tests(returns, row))
    yield from (
        data_tables.days_lost(prices, fit.period, fit.study.align),
        data_tables.flags(prices),
    )


def _each_market(fit: Fit, table: Callable[[Filter], View]) -> View:
    """One table of them all, without the note that is about one."""
    views = {name: table(margin.filter) for name, margin in fit.margins.items()}

    def stacked() -> pd.DataFrame:
        whole = pd.concat({name: x.make() for name, x in views.items()}, names=["Market"])
        return whole.reset_index(level=0).reset_index(drop=True)

    return views[fit.assets[0]]._replace(make=stacked, note="")


def volatility(fit: Fit) -> Parts:
    yield describe_all_rows(fit)
    yield from (volatility_chart(fit, name) for name in fit.assets)
    yield estimates(fit)
    yield _each_market(fit, lambda fitted: parameters(fitted, fit.returns.series))
    yield _each_market(fit, residual_tests)


def tails(fit: Fit) -> Parts:
    yield describe_all_rows(fit)
    for margin in fit.margins.values():
        yield from (describe_tails(margin, fit.period), log_tails(margin))
    yield from (tails_tables.tails(fit), tails_tables.tail_tests(fit.margins.values()))


def dependence(fit: Fit) -> Parts:
    yield describe_all_rows(fit)
    matrix = tail_matrix(fit.view(), fit.study.crash_share)
    yield from (describe_pair(fit, matrix, *strongest_pair(matrix)), describe_vine(fit))
    yield from (
        f"{name} is taken a {fit.period} earlier in this section." for name in fit.study.shift
    )
    yield from (tail_matrix_chart(matrix, fit.assets, side) for side in ("lower", "upper"))
    yield from (tree_chart(fit, tree) for tree in range(1, len(fit.assets))[:_TREES_DRAWN])
    yield from (pairs(matrix, fit.assets), edges(fit))
    if fit.study.dynamic:
        yield dynamics(fit.view(dynamic=True), fit.assets)
    yield vines(fit)


def spillover(fit: Fit) -> Parts:
    level, stressed = fit.study.levels[0], fit.with_a_stress()
    yield covar_matrix(spillover_tables.covar_rows(fit, level, "beyond"), fit.assets)
    yield from (spillover_tables.covar(fit, rows) for _, rows in fit.covar.groupby("definition"))
    yield spillover_tables.portfolio_covar(fit)
    yield spillover_tables.describe_stress(stressed, level)
    yield stress_chart(stressed, next(iter(stressed.stress_scenarios)))
    yield spillover_tables.stress(stressed, level)


def backtest(result: Backtest | None) -> Parts:
    if result is None:
        yield "No backtest was run, so these forecasts are untested."
        return
    yield describe_test(result)
    yield from (f"{x}: {describe_model(x)} {model_verdict(result, x).text}" for x in result.tracks)
    for level in range(len(result.study.levels)):
        yield from (x(result, 0, level) for x in (breach_chart, var_tests, es_tests, league))
    yield from (pit_histogram(result, "study", 0), covar_pairs(result, 0), flagged_days(result))


def portfolio(fit: Fit, comparison: Job | None) -> Parts:
    yield from (es_shares(fit), portfolio_tables.risk(fit), portfolio_tables.contributions(fit))
    yield from (portfolio_tables.positions(fit), portfolio_tables.what_if(fit))
    yield from (portfolio_tables.replay(fit), portfolio_tables.worst_periods(fit))
    if len(fit.returns.assets) > 1:
        yield portfolio_tables.best_weights(fit)
    if len(fit.assets) > 1:
        yield portfolio_tables.by_family(fit)
    if comparison:
        race = AllocationRace(fit.study, fit.returns).result(comparison)
        yield from (race_chart(race, fit.period), portfolio_tables.race(race))
        yield from (f"{x}." for x in race.warnings)

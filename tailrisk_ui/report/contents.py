"""What a report holds: the same sentences, figures and tables as the pages."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import metadata

import pandas as pd
import plotly.graph_objects as go

from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_core.backtesting.finished import Finished
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.backtesting.schedule import first_test_row
from tailrisk_core.data.sources import gather, load_prices
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_core.errors import TailriskError
from tailrisk_core.jobs.job import Job
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.study.formats import as_text
from tailrisk_ui.figures.backtest import breach_chart, pit_histogram
from tailrisk_ui.figures.matrix import tail_matrix_chart
from tailrisk_ui.figures.risk import (
    covar_matrix,
    loss_distribution,
    race_chart,
    share_bars,
    stress_chart,
)
from tailrisk_ui.figures.series import price_chart, volatility_chart
from tailrisk_ui.figures.tails import log_tails
from tailrisk_ui.figures.vine import tree_chart
from tailrisk_ui.tables import backtest, data, dependence, margins, portfolio, risk
from tailrisk_ui.words import fit as words
from tailrisk_ui.words import notes
from tailrisk_ui.words.backtest import (
    describe_model,
    describe_race,
    fallback_warnings,
    model_verdict,
)
from tailrisk_ui.words.dependence import describe_pair, strongest_pair
from tailrisk_ui.words.units import percent

_PACKAGES = ("tailrisk", "numpy", "scipy", "pandas", "numba", "arch", "pyvinecopulib", "plotly")
_TREES_DRAWN = 3


@dataclass
class Section:
    title: str
    findings: list[str] = field(default_factory=list)
    figures: dict[str, go.Figure] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def add_if_allowed(self, title: str, table: Callable[[], pd.DataFrame]) -> None:
        try:
            self.tables[title] = table()
        except TailriskError as refusal:
            self.findings.append(f"{title} is left out. {refusal}")


# By how a table's or a figure's title begins.
_NOTES = {
    "Tests of returns": notes.RETURN_TESTS,
    "Flagged prices": notes.PRICE_FLAGS,
    "Fit of the tails": notes.TAIL_TESTS,
    "The lower λ": notes.TAIL_MATRIX,
    "Vines compared": notes.VINES,
    "CoVaR at VaR": notes.COVAR,
    "VaR tests": notes.BACKTESTS,
    "League": notes.LEAGUE,
    "The study's PIT": notes.PIT,
    "CoVaR tests": notes.COVAR_COUNTS,
    "Risk by copula family": notes.BY_FAMILY,
    "Portfolios out of sample": notes.RACE,
}


def note_under(title: str) -> str:
    return next((note for start, note in _NOTES.items() if title.startswith(start)), "")


def _overview(fit: Fit) -> Section:
    findings = [words.describe_forecast(fit), *[notes.WEEKLY] * (fit.study.frequency == "weekly")]
    figures = {f"The next {fit.study.period}'s loss": loss_distribution(fit)}
    return Section("Overview", findings, figures, {"Forecast": risk.forecast(fit)})


def _data(fit: Fit) -> Section:
    prices, returns = load_prices(fit.study), fit.returns
    row = first_test_row(fit.study, returns)
    return Section(
        "Data",
        [f"{len(returns):,} returns from {returns.dates[0]} to {returns.dates[-1]}."],
        {"Prices": price_chart(prices, str(returns.dates[row]) if row else None)},
        {
            "Sources": data.sources(gather(fit.study)).dropna(axis=1, how="all"),
            "Summary statistics": data.summary(returns, row),
            "Tests of returns": data.tests(returns, row),
            "Dates lost": data.days_lost(prices),
            "Flagged prices": data.flags(prices),
        },
    )


def _each_market(fit: Fit, table: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    tables = {name: table(name) for name in fit.assets}
    return pd.concat(tables, names=["Market"]).reset_index(level=0).reset_index(drop=True)


def _volatility(fit: Fit) -> Section:
    filters = {name: margin.filter for name, margin in fit.margins.items()}
    return Section(
        "Volatility",
        [words.describe_volatility(x, fit.study.period) for x in fit.margins.values()],
        {f"Volatility of {name}": volatility_chart(fit.returns, x) for name, x in filters.items()},
        {
            "Filters": margins.estimates(fit),
            "Estimates": _each_market(
                fit, lambda name: margins.parameters(filters[name], fit.assets)
            ),
            "Residual checks": _each_market(
                fit, lambda name: margins.residual_tests(filters[name])
            ),
        },
    )


def _tails(fit: Fit) -> Section:
    return Section(
        "Tails",
        [words.describe_tails(x, fit.study.period) for x in fit.margins.values()],
        {f"Tails of {name}": log_tails(margin) for name, margin in fit.margins.items()},
        {"Tails": margins.tails(fit), "Fit of the tails": margins.tail_tests(fit.margins.values())},
    )


def _dependence(fit: Fit) -> Section:
    matrix, vine = tail_matrix(fit.view(), fit.study.crash_share), fit.view().vine
    figures = {
        f"The {x} λ({percent(matrix.q)})": tail_matrix_chart(matrix, fit.assets, x)
        for x in ("lower", "upper")
    }
    for tree in range(1, vine.dimension)[:_TREES_DRAWN]:
        figures[f"Tree {tree}"] = tree_chart(vine, fit.assets, tree)
    tables = {
        "Tail dependence": dependence.pairs(matrix, fit.assets),
        "Vine": dependence.edges(fit),
    }
    if fit.study.dynamic:
        tables["Time variation"] = dependence.dynamics(fit.view(dynamic=True), fit.assets)
    findings = [
        describe_pair(fit, matrix, *strongest_pair(matrix)),
        words.describe_vine(fit),
    ]
    findings += [f"{name} is taken a day earlier in this section." for name in fit.study.shift]
    section = Section("Dependence", findings, figures, tables)
    section.add_if_allowed("Vines compared", lambda: dependence.vines(fit))
    return section


def _spillover(fit: Fit) -> Section:
    level, by_definition = fit.study.levels[0], dict(list(fit.covar.groupby("definition")))
    rows = by_definition["beyond"][by_definition["beyond"]["level"] == level]
    tables = {f"CoVaR {name} VaR": risk.covar(x) for name, x in by_definition.items()}
    tables["CoVaR of the portfolio"] = risk.portfolio_covar(fit.portfolio_covar())
    stressed = fit.with_a_stress()
    tables["Stress"] = risk.stress(stressed, level)
    figures = {f"CoVaR at {percent(level)}": covar_matrix(rows, fit.assets)}
    figures["The portfolio under stress"] = stress_chart(
        stressed, next(iter(stressed.stress_scenarios))
    )
    findings = [words.describe_spillover(rows), words.describe_stress(stressed, level)]
    return Section("Spillover", findings, figures, tables)


def _backtest(result: Backtest | None) -> Section:
    if result is None:
        return Section("Backtest", ["No backtest was run, so these forecasts are untested."])
    section = Section(
        "Backtest",
        [f"{x}: {describe_model(x)} {model_verdict(result, x).text}" for x in result.tracks],
    )
    for i, level in enumerate(map(percent, result.study.levels)):
        section.figures[f"Breaches at {level}"] = breach_chart(result, i)
        section.tables[f"VaR tests at {level}"] = backtest.var_tests(result, 0, i)
        section.tables[f"ES tests at {level}"] = backtest.es_tests(result, 0, i)
        section.tables[f"League at {level}"] = backtest.league(result, 0, i)
    section.figures["The study's PIT"] = pit_histogram(result, "study", 0)
    section.tables[f"CoVaR tests at {percent(result.study.levels[0])}"] = backtest.covar_pairs(
        result, 0
    )
    section.tables["Flagged days"] = backtest.flagged_days(result)
    return section


def _portfolio(fit: Fit, comparison: Job | None) -> Section:
    parts = fit.contributions
    figure = share_bars(fit.assets, {"Weight": parts["weight"], "Share of ES": parts["es_share"]})
    section = Section("Portfolio", [words.describe_contributions(fit)], {"Shares of ES": figure})
    section.tables["Risk over the horizon"] = portfolio.risk(fit)
    section.tables["Parts of ES"] = portfolio.contributions(fit)
    if len(fit.assets) > 1:
        section.tables["Best weights"] = portfolio.best_weights(fit)
        section.add_if_allowed("Risk by copula family", lambda: portfolio.by_family(fit))
    if comparison:
        race = AllocationRace(fit.study, fit.returns).result(comparison)
        section.findings += [
            describe_race(race, fit.study.period),
            *(f"{x}." for x in race.warnings),
        ]
        section.figures["Best portfolios out of sample"] = race_chart(race.dates, race.returns)
        section.tables["Portfolios out of sample"] = portfolio.race(race)
    return section


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "run from a checkout"


def _record(fit: Fit) -> Section:
    unshown = ("data", "uploads", "data_digest")  # paths and keys give access to a server's files
    settings = [(k, as_text(x)) for k, x in fit.study if k not in unshown and as_text(x)]
    tables = {
        "Settings": pd.DataFrame(settings, columns=["Setting", "Value"]),
        "Versions": pd.DataFrame({"Package": _PACKAGES, "Version": map(_version, _PACKAGES)}),
    }
    return Section(
        "Record", [f"The digest of the returns is {fit.returns.digest[:16]}."], {}, tables
    )


def sections(fit: Fit, runs: Finished) -> Iterator[Section]:
    yield _overview(fit)
    warnings = [*fit.warnings, *(fallback_warnings(runs.backtest) if runs.backtest else ())]
    yield Section(
        "Warnings", [f"{x.rstrip('.')}." for x in warnings] or ["No fit needed a fallback."]
    )
    builders: dict[str, Callable[[Fit], Section]] = {
        "Data": _data,
        "Volatility": _volatility,
        "Tails": _tails,
    }
    if len(fit.assets) > 1:
        builders |= {"Dependence": _dependence, "Spillover": _spillover}
    builders["Backtest"] = lambda _: _backtest(runs.backtest)
    builders["Portfolio"] = lambda fit: _portfolio(fit, runs.comparison)
    for title, build in builders.items():
        try:
            yield build(fit)
        except TailriskError as error:
            yield Section(title, [f"This section could not be made. {error}"])
    yield _record(fit)

"""A report's sections, with their views made."""

from collections.abc import Iterable, Iterator
from importlib import metadata
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Backtest, Fit, Study, TailriskError
from tailrisk_core.backtesting import Finished
from tailrisk_core.evaluation import CrashRecord
from tailrisk_core.portfolio import has_portfolio
from tailrisk_data import as_text, table_in_rows
from tailrisk_engine import Notice, Severity, gravest_first
from tailrisk_ui.backtest import report as backtest
from tailrisk_ui.backtest.names import model_name
from tailrisk_ui.backtest.words import fallback_notices
from tailrisk_ui.data import report as data
from tailrisk_ui.data.tables import describe_digest
from tailrisk_ui.dependence import report as dependence
from tailrisk_ui.notices import for_report
from tailrisk_ui.numbered import figure_in_rows
from tailrisk_ui.overview import report as overview
from tailrisk_ui.portfolio import report as portfolio
from tailrisk_ui.report import summary
from tailrisk_ui.shown import reported
from tailrisk_ui.spillover import report as spillover
from tailrisk_ui.stress import report as stress
from tailrisk_ui.stress.record import doubts
from tailrisk_ui.tails import report as tails
from tailrisk_ui.verify import report as verify
from tailrisk_ui.view import View, view
from tailrisk_ui.vine import report as vine
from tailrisk_ui.volatility import report as volatility

_MOST_ROWS = 400  # of a large book's table: two for each market
_PACKAGES = ("tailrisk", "numpy", "scipy", "pandas", "numba", "arch", "pyvinecopulib", "plotly")


class Section(NamedTuple):
    title: str
    findings: list[str]
    figures: list[tuple[View, go.Figure]]
    tables: list[tuple[View, pd.DataFrame]]
    on_first_page: bool = False


def _section(title: str, parts: Iterable[View | str], abridged: bool = False) -> Section:
    """A view that is refused costs only its own place."""
    section = Section(title, [], [], [])
    try:
        listed = list(parts)
    except TailriskError as error:
        listed = [f"This section could not be made. {error}"]
    for part in listed:
        if sentence := part if isinstance(part, str) else part.sentence:
            section.findings.append(sentence)
        if isinstance(part, View):
            try:
                made = part.make()
            except TailriskError as refusal:
                section.findings.append(f"{part.title} is left out. {refusal}")
                continue
            if isinstance(made, go.Figure):
                section.figures.append((part, figure_in_rows(made)))
            elif len(made):
                if abridged and len(made) > _MOST_ROWS:
                    cut = f"These are the first {_MOST_ROWS} of {len(made):,} rows. {part.note}"
                    part, made = part._replace(note=cut.strip()), made[:_MOST_ROWS]
                    part = part.titled(f"{part.title} (first rows)")
                section.tables.append((part, table_in_rows(made)))
    return section


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "run from a checkout"


@view(title="Versions")
def _versions() -> pd.DataFrame:
    return pd.DataFrame({"Package": _PACKAGES, "Version": map(_version, _PACKAGES)})


@view(title="Settings")
def _settings(study: Study) -> pd.DataFrame:
    # Paths and keys give access to a server's files. Holdings have their own table and value.
    unshown = ["data", "uploads", "data_digest", "holdings"]
    if study.holdings:
        unshown.append("portfolio_value")
    if study.frequency == "daily":  # which means as the prices come
        unshown.append("frequency")
    texts = {k: as_text(x) for k, x in study if k not in unshown}
    for key, models in (("compare", study.compare), ("versus", [study.versus])):
        texts[key] = "; ".join(f"{model_name(x)} ({x})" for x in models)
    return pd.DataFrame([x for x in texts.items() if x[1]], columns=["Setting", "Value"])


def all_notices(fit: Fit, result: Backtest | None) -> tuple[Notice, ...]:
    tested = (*result.notices, *fallback_notices(result)) if result else ()
    return gravest_first([*fit.notices, *tested])


def _warnings(fit: Fit, result: Backtest | None, more: Iterable[Notice]) -> list[str]:
    """The Data section says what the data merely do without."""
    said_there = [x for x in fit.returns.notices if x.severity is Severity.NOTE]
    every = gravest_first([*more, *all_notices(fit, result)])
    found = [for_report(x) for x in every if x not in said_there]
    return found or ["No fit needed a fallback."]


def sections(fit: Fit, runs: Finished, crashes: CrashRecord | None = None) -> Iterator[Section]:
    failures = doubts(crashes)
    for title, opening in summary.parts(fit, runs.backtest, failures).items():
        yield _section(title, opening)._replace(on_first_page=True)
    parts: dict[str, Iterable[View | str]] = {
        "Overview": overview.parts(fit, runs.backtest),
        "Warnings": _warnings(fit, runs.backtest, failures),
        "Data": data.parts(fit),
        "Volatility": volatility.parts(fit),
        "Tails": tails.parts(fit),
    }
    if len(fit.assets) > 1:
        parts["Vine"] = vine.parts(fit)
        parts |= {"Dependence": dependence.parts(fit), "Spillover": spillover.parts(fit)}
    if has_portfolio(fit.returns):
        parts["Stress"] = stress.parts(fit, crashes)
    parts["Backtest"] = backtest.parts(fit.study, runs.backtest)
    parts["Portfolio"] = portfolio.parts(fit, runs.comparison)
    parts["Verification"] = verify.parts(fit)
    parts["Record"] = [describe_digest(fit.returns), _settings(fit.study), _versions()]
    abridged = len(reported(fit)) < len(fit.assets)
    yield from (_section(title, x, abridged) for title, x in parts.items())

"""The commands that describe a study as it stands today."""

import json
import sys
from typing import Annotated

import typer

from tailrisk_core.study import Study
from tailrisk_ui.cli.options import Json, Refresh, Workers, with_study
from tailrisk_ui.cli.progress import ProgressLine, warn
from tailrisk_ui.units import percent


@with_study
def data(
    study: Study,
    as_json: Json = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say how each file was understood.")
    ] = False,
    refresh: Refresh = False,
) -> None:
    """Print the prices as read, before alignment."""
    from tailrisk_core.data.files import study_files
    from tailrisk_core.data.quality import jump_warnings
    from tailrisk_core.data.sources import load_prices
    from tailrisk_ui.cli.printing import prices_as_json, reading_notes
    from tailrisk_ui.exports.csv_file import csv_bytes

    prices = load_prices(study, refresh=refresh)
    unusable = prices.columns[(prices <= 0).any()]
    warn(
        prices.attrs["warnings"] + tuple(f"{x} has a price that is not positive" for x in unusable)
    )
    warn(tuple(jump_warnings(prices)))
    for entry in study_files(study):
        for line in reading_notes(entry.read(study), in_full=explain):
            print(f"{entry.name}: {line}", file=sys.stderr)
    if as_json:
        print(json.dumps(prices_as_json(prices), indent=2))
    else:
        sys.stdout.buffer.write(csv_bytes(prices.reset_index(allow_duplicates=True)))


@with_study
def fit(study: Study, as_json: Json = False, refresh: Refresh = False) -> None:
    """Fit the study to every row, and forecast the next day."""
    from tailrisk_core.data.sources import load_prices
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import fit_as_json, fit_as_text

    result = analysis.fit(study, load_prices(study, refresh=refresh))
    print(json.dumps(fit_as_json(result), indent=2) if as_json else fit_as_text(result))
    warn(result.warnings)


@with_study
def stress(study: Study, as_json: Json = False) -> None:
    """Show the portfolio's CoVaR, and what the falls in --stress would do."""
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import tables_as_json, tables_as_text
    from tailrisk_ui.spillover import tables

    result = analysis.fit(study)
    covar = result.portfolio_covar()
    if as_json:
        stressed = {"stress": result.stress} if study.stress else {}
        print(tables_as_json({"portfolio_covar": covar} | stressed))
    else:
        views = [tables.portfolio_covar(covar)]
        for level in study.levels if study.stress else ():
            views.append(tables.stress(result, level).titled(f"Stress at {percent(level)}"))
        print(tables_as_text(views))
    warn(result.warnings)


@with_study
def portfolio(
    study: Study,
    as_json: Json = False,
    rolling: Annotated[
        bool, typer.Option("--rolling", help="Also compare out of sample with --versus.")
    ] = False,
    workers: Workers = None,
) -> None:
    """Show risk over the horizon, each asset's part in it, and the best weights."""
    from tailrisk_core import compare_portfolios
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import tables_as_json, tables_as_text
    from tailrisk_ui.portfolio import tables

    result, compared = analysis.fit(study), None
    if rolling:
        with ProgressLine("days") as progress:
            compared = compare_portfolios(study, workers=workers, progress=progress.show)
    race = [tables.race(compared).titled("Out of sample")] if compared else []
    if as_json:
        names = ("portfolio", "contributions", "best_weights", "by_family")
        found = {name: getattr(result, name) for name in names}
        print(tables_as_json(found | ({"rolling": race[0].make()} if race else {})))
    else:
        span = f"{study.horizon} {result.period}{'s' * (study.horizon > 1)}"
        views = [
            tables.risk(result).titled(f"Risk over {span}"),
            tables.contributions(result),
            tables.best_weights(result),
            tables.by_family(result).titled(f"The next {result.period}'s risk by copula family"),
        ]
        print(tables_as_text(views + race))
    warn(result.warnings + (compared.warnings if compared else ()))

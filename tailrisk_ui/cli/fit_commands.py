"""The commands that describe a study as it stands today."""

import json
import sys
from typing import Annotated

import typer

from tailrisk_core.study import Study
from tailrisk_ui.cli.options import Json, Refresh, Workers, with_study
from tailrisk_ui.cli.progress import ProgressLine, warn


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
    from tailrisk_ui.cli.printing import print_tables

    result = analysis.fit(study)
    tables = {"portfolio_covar": result.portfolio_covar()}
    print_tables(tables | ({"stress": result.stress} if study.stress else {}), as_json)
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
    from tailrisk_ui.cli.printing import print_tables
    from tailrisk_ui.tables.portfolio import race

    result = analysis.fit(study)
    names = ("portfolio", "contributions", "best_weights", "by_family")
    tables = {name: getattr(result, name) for name in names}
    if rolling:
        with ProgressLine("days") as progress:
            compared = compare_portfolios(study, workers=workers, progress=progress.show)
        tables["rolling"] = race(compared)
        warn(compared.warnings)
    print_tables(tables, as_json)
    warn(result.warnings)

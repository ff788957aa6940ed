"""The commands that describe a study as it stands today."""

import json
import sys
from typing import Annotated

import typer

from tailrisk_core.study import Study
from tailrisk_ui.cli.options import Json, Refresh, Workers, with_study
from tailrisk_ui.cli.progress import ProgressLine, warn
from tailrisk_ui.words.units import percent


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
    from tailrisk_ui.tables import risk

    result = analysis.fit(study)
    covar = result.portfolio_covar()
    if as_json:
        print(
            tables_as_json(
                {"portfolio_covar": covar} | ({"stress": result.stress} if study.stress else {})
            )
        )
    else:
        tables = {"CoVaR of the portfolio": risk.portfolio_covar(covar)}
        for level in study.levels if study.stress else ():
            tables[f"Stress at {percent(level)}"] = risk.stress(result, level)
        print(tables_as_text(tables))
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
    from tailrisk_ui.tables import portfolio as shown

    result, compared = analysis.fit(study), None
    if rolling:
        with ProgressLine("days") as progress:
            compared = compare_portfolios(study, workers=workers, progress=progress.show)
    if as_json:
        names = ("portfolio", "contributions", "best_weights", "by_family")
        tables = {name: getattr(result, name) for name in names}
        print(tables_as_json(tables | ({"rolling": shown.race(compared)} if compared else {})))
    else:
        tables = {
            f"Risk over {study.horizon} {study.period}{'s' * (study.horizon > 1)}": shown.risk(
                result
            ),
            "Parts of ES": shown.contributions(result),
            "Best weights": shown.best_weights(result),
            f"The next {study.period}'s risk by copula family": shown.by_family(result),
        }
        print(
            tables_as_text(tables | ({"Out of sample": shown.race(compared)} if compared else {}))
        )
    warn(result.warnings + (compared.warnings if compared else ()))

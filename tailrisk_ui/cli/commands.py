"""The commands. Each imports what it needs when it runs, which keeps the others quick."""

import json
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from tailrisk_core.backtesting.workers import Crew
from tailrisk_core.errors import TailriskError
from tailrisk_core.specs import Criterion, Grid
from tailrisk_core.study import Study
from tailrisk_core.study_formats import as_text, to_toml
from tailrisk_ui.cli.options import with_study
from tailrisk_ui.cli.progress import ProgressLine

app = typer.Typer(
    help="See how markets crash together.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Refresh = Annotated[bool, typer.Option("--refresh", help="Download Yahoo's prices again.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Processes to use. Default: all cores.")]
Scheduler = Annotated[
    str | None,
    typer.Option(
        envvar="TAILRISK_SCHEDULER", metavar="ADDRESS", help="Run on this Dask scheduler."
    ),
]


def _warn(warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


@app.command()
@with_study
def serve(
    study: Study,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    browser: Annotated[bool, typer.Option(help="Open a browser, if run from a terminal.")] = True,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Start the dashboard on this study."""
    from tailrisk_ui.cli.server import run_server

    run_server(study, host, port, browser and sys.stdout.isatty(), workers, scheduler)


@app.command()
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
    from tailrisk_ui.exports import csv_bytes

    prices = load_prices(study, refresh=refresh)
    unusable = prices.columns[(prices <= 0).any()]
    _warn(
        prices.attrs["warnings"] + tuple(f"{x} has a price that is not positive" for x in unusable)
    )
    _warn(tuple(jump_warnings(prices)))
    for entry in study_files(study):
        for line in reading_notes(entry.read(study), in_full=explain):
            print(f"{entry.name}: {line}", file=sys.stderr)
    if as_json:
        print(json.dumps(prices_as_json(prices), indent=2))
    else:
        sys.stdout.buffer.write(csv_bytes(prices.reset_index(allow_duplicates=True)))


@app.command()
@with_study
def fit(study: Study, as_json: Json = False, refresh: Refresh = False) -> None:
    """Fit the study to every row, and forecast the next day."""
    from tailrisk_core.data.sources import load_prices
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import fit_as_json, fit_as_text

    result = analysis.fit(study, load_prices(study, refresh=refresh))
    print(json.dumps(fit_as_json(result), indent=2) if as_json else fit_as_text(result))
    _warn(result.warnings)


@app.command()
@with_study
def backtest(
    study: Study,
    out: Annotated[Path, typer.Option(help="The folder to write the results to.")],
    refresh: Refresh = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Forecast each test day from earlier days, and test the forecasts."""
    with Crew(workers, scheduler) as crew, ProgressLine("days") as progress:
        crew.head_start()
        from tailrisk_core.backtesting.plan import plan_backtest
        from tailrisk_core.data.alignment import study_returns
        from tailrisk_core.data.sources import load_prices
        from tailrisk_ui.exports import csv_bytes
        from tailrisk_ui.words.backtest import fallback_warnings, model_verdict

        returns = study_returns(study, load_prices(study, refresh=refresh))
        result = plan_backtest(study, returns).run(crew, progress.show)
    tables = {"forecasts": result.forecasts, "covar": result.covar, "tests": result.tests}
    tables["assets"] = result.asset_forecasts
    if len(result.tracks) > 1 and study.compare != Study.model_fields["compare"].default:
        tables["league"] = result.league()
    try:
        out.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            (out / f"{name}.csv").write_bytes(csv_bytes(table))
        (out / "study.toml").write_text(to_toml(result.study), encoding="utf-8")
    except OSError as error:
        raise TailriskError(f"Could not write to {out}: {error.strerror}.") from None
    for model in result.tracks:
        print(f"{model}: {model_verdict(result, model).text}")
    _warn(result.warnings + fallback_warnings(result))


@app.command()
@with_study
def select(
    study: Study,
    grid: Annotated[Grid, typer.Option(help="40 sensible filters, or all 1,920.")] = "quick",
    by: Annotated[Criterion, typer.Option(help="The criterion.")] = "bic",
    workers: Workers = None,
) -> None:
    """Rank filters for each asset on the days before the test, as CSV."""
    import pandas as pd

    from tailrisk_core.backtesting.grid_job import GridSearch
    from tailrisk_core.data.alignment import study_returns
    from tailrisk_core.settings.margins import filter_settings
    from tailrisk_ui.exports import csv_bytes
    from tailrisk_ui.tables.margins import ranking

    returns, tables = study_returns(study), []
    for asset in returns.names:
        search = GridSearch.of(study, returns, asset, grid)
        job = search.job()
        with ProgressLine(f"models of {asset}") as progress:
            job.run(Crew(workers), progress.show)
        found = search.ranking(job, by)
        tables.append(ranking(found).assign(Market=asset))
        if not found["failure"][0]:
            study = study.replace(
                asset_models=study.with_own(asset, filter_settings(found["spec"][0]))
            )
    sys.stdout.buffer.write(csv_bytes(pd.concat(tables)))
    flag = shlex.quote(as_text(study.asset_models))
    print(f"To adopt the best: --asset-models {flag}", file=sys.stderr)


@app.command()
@with_study
def stress(study: Study, as_json: Json = False) -> None:
    """Show the portfolio's CoVaR, and what the falls in --stress would do."""
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import print_tables

    result = analysis.fit(study)
    tables = {"portfolio_covar": result.portfolio_covar()}
    print_tables(tables | ({"stress": result.stress} if study.stress else {}), as_json)
    _warn(result.warnings)


@app.command()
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
            tables["rolling"] = race(
                compare_portfolios(study, workers=workers, progress=progress.show)
            )
    print_tables(tables, as_json)
    _warn(result.warnings)


@app.command()
def cache(clear: Annotated[bool, typer.Option("--clear", help="Delete them all.")] = False) -> None:
    """Show the size of the stored results, or clear them."""
    from tailrisk_core.backtesting import cache as results

    if clear:
        results.trim(0)
    print(f"{results.size() / 1e6:.1f} of {results.size_limit() / 1e6:g} MB in {results.folder()}")

"""The commands that run long jobs, and write files."""

import shlex
import sys
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tailrisk_core import Study, TailriskError
from tailrisk_core.backtesting import load_numerics
from tailrisk_core.study import FORMAT, to_toml
from tailrisk_data import as_text
from tailrisk_engine import (
    RESULT_SPACE,
    Content,
    Criterion,
    Grid,
    Kind,
    Notice,
    Remedy,
    check_output_folder,
    write_output,
    write_outputs,
)
from tailrisk_engine.jobs import Crew, quick_start
from tailrisk_ui.cli.options import Refresh, Scheduler, WithBacktest, Workers, with_study
from tailrisk_ui.cli.progress import ProgressLine, warn
from tailrisk_ui.cli.stress_command import run_crash_test

if TYPE_CHECKING:
    from tailrisk_core import Fit
    from tailrisk_core.backtesting import Finished
    from tailrisk_core.evaluation import CrashRecord


def _users_study(out: Path) -> dict[Path, Content]:
    """A copy of a `study.toml` that a person wrote or annotated, which a run would replace."""
    try:
        content = (out / "study.toml").read_bytes()
    except OSError:
        return {}
    lines = content.splitlines()
    if lines[:1] == [f"format = {FORMAT}".encode()] and not any(x[:1] == b"#" for x in lines):
        return {}
    copies = (out / f"study.{number}.toml" for number in count(1))
    return {next(x for x in copies if not x.exists()): content}


def _with_rerun_flag(notice: Notice) -> Notice:
    """A rerun is no setting of the study, so each interface offers it in its own way."""
    if notice.kind is not Kind.OUTDATED_RESULTS:
        return notice
    return replace(notice, remedy=Remedy("Compute them again", {"rerun": True}))


@with_study
def backtest(
    study: Study,
    out: Annotated[Path, typer.Option(help="The folder to write the results to.")],
    refresh: Refresh = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Compute again what an earlier Tailrisk stored.")
    ] = False,
) -> None:
    """Forecast each test period from earlier ones, and test the forecasts."""
    check_output_folder(out)
    with Crew(workers, scheduler) as crew, ExitStack() as stack:
        # A run into the same folder is mostly stored, and a worker's imports would only slow ours.
        if not (out / "study.toml").exists():
            crew.head_start(load_numerics)
        sys.setswitchinterval(0.0005)  # else a worker waits for its next block while we compute
        with quick_start():
            from tailrisk_core import load_prices
            from tailrisk_core.backtesting import plan_backtest
            from tailrisk_core.returns import study_returns
            from tailrisk_ui.backtest import words
            from tailrisk_ui.exports.csv_file import csv_parts

        returns = study_returns(study, load_prices(study, refresh=refresh))
        progress = stack.enter_context(ProgressLine(f"{returns.period}s"))
        result = plan_backtest(study, returns).run(crew, progress.show, rerun)
    tables = {"forecasts": iter([result.forecasts]), "covar": result.covar_parts()}
    tables |= {"tests": iter([result.tests]), "assets": result.asset_parts()}
    has_rivals = len(result.tracks) > 1 and study.compare != Study.model_fields["compare"].default
    if has_rivals or (out / "league.csv").exists():  # an earlier run's must not pass for this one's
        tables["league"] = iter([result.league()])
    files: dict[Path, Content] = {out / f"{name}.csv": csv_parts(x) for name, x in tables.items()}
    kept = _users_study(out)
    write_outputs(kept | files | {out / "study.toml": to_toml(result.study).encode()})
    for copy in kept:
        print(f"The study.toml that was there is kept as {copy}.", file=sys.stderr)
    for model in result.tracks:
        print(f"{model}: {words.model_verdict(result, model).text}")
    print(words.describe_test(result))
    if result.pairs:
        for model in result.tracks:
            print(f"CoVaR of {model}: {words.covar_finding(result, model).text}")
        print(words.describe_covar_test(result))
    warn([*map(_with_rerun_flag, result.notices), *words.fallback_notices(result)])


@with_study
def select(
    study: Study,
    grid: Annotated[Grid, typer.Option(help="40 sensible filters, or all 1,920.")] = "quick",
    by: Annotated[Criterion, typer.Option(help="The criterion.")] = "bic",
    workers: Workers = None,
) -> None:
    """Rank filters for each asset on the returns before the test, as CSV."""
    import pandas as pd

    from tailrisk_core.backtesting import GridSearch
    from tailrisk_core.returns import study_returns
    from tailrisk_core.study import filter_settings
    from tailrisk_ui.exports.csv_file import csv_bytes
    from tailrisk_ui.volatility.tables import ranking

    returns, tables = study_returns(study), []
    for asset in returns.names:
        search = GridSearch.of(study, returns, asset, grid)
        job = search.job()
        with ProgressLine(f"models of {asset}") as progress:
            job.run(Crew(workers), progress.show)
        warn(job.notices)
        found = search.ranking(job, by)
        tables.append(ranking(found).make().assign(Market=asset))
        if not found["failure"][0]:
            study = study.replace(
                asset_models=study.with_own(asset, filter_settings(found["spec"][0]))
            )
    sys.stdout.buffer.write(csv_bytes(pd.concat(tables)))
    flag = shlex.quote(as_text(study.asset_models))
    print(f"To adopt the best: --asset-models {flag}", file=sys.stderr)


def _runs(study: Study, with_backtest: bool, workers: int | None) -> "Finished":
    from tailrisk_core.backtesting import Finished, finished_runs, plan_backtest
    from tailrisk_core.portfolio import has_portfolio
    from tailrisk_core.returns import study_returns

    if not (with_backtest and has_portfolio(returns := study_returns(study))):
        return Finished(None, None)
    with ProgressLine(f"{returns.period}s") as progress:
        result = plan_backtest(study, returns).run(Crew(workers), progress.show)
    return finished_runs(study)._replace(backtest=result)


def _crashes(result: "Fit", workers: int | None) -> "CrashRecord | None":
    from tailrisk_ui.stress.scenario import Stress

    try:
        return run_crash_test(Stress(result), workers)
    except TailriskError as refusal:  # the rest of the report stands without it
        print(f"The stress test was not tried on real crashes. {refusal}", file=sys.stderr)
        return None


@with_study
def report(
    study: Study,
    out: Annotated[Path, typer.Option(help="An .html report, or an .xlsx workbook of its tables.")],
    with_backtest: WithBacktest = True,
    workers: Workers = None,
) -> None:
    """Write the whole study as one file."""
    from tailrisk_core import fit
    from tailrisk_ui.report.contents import all_notices, sections
    from tailrisk_ui.report.files import report_html, report_workbook

    if (suffix := out.suffix.lower()) not in (".html", ".htm", ".xlsx"):
        raise TailriskError(
            f"A report is an .html or an .xlsx file, and {out.name} is neither. "
            "For a PDF, print the HTML from a browser."
        )
    result = fit(study)
    runs = _runs(study, with_backtest, workers)
    parts = sections(result, runs, _crashes(result, workers) if runs.backtest else None)
    write_output(
        out, report_workbook(parts) if suffix == ".xlsx" else report_html(parts, result.assets)
    )
    warn(all_notices(result, runs.backtest))


@with_study
def bundle(
    study: Study,
    out: Annotated[Path, typer.Option(help="The file to write, such as study.tailrisk.")],
    with_backtest: WithBacktest = True,
    workers: Workers = None,
) -> None:
    """Save the study with its prices and backtest, to open on any machine."""
    from tailrisk_core.bundle import bundle_bytes

    write_output(out, bundle_bytes(study, _runs(study, with_backtest, workers)))


def cache(clear: Annotated[bool, typer.Option("--clear", help="Delete them all.")] = False) -> None:
    """Show the size of the stored results, or clear them."""
    from tailrisk_engine.jobs import cache as results

    if clear:
        results.trim(0)
    print(f"{results.size() / 1e6:.1f} of {RESULT_SPACE.value / 1e6:g} MB in {results.folder()}")

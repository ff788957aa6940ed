"""The commands. Each imports what it needs when it runs, which keeps the others quick."""

import sys
from typing import Annotated

import typer

from tailrisk_core import Study
from tailrisk_ui.cli import (
    data_command,
    fit_commands,
    portfolio_command,
    run_commands,
    stress_command,
)
from tailrisk_ui.cli.help import CommandWithTopics
from tailrisk_ui.cli.options import Scheduler, Workers, names_only_data, with_study

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tailrisk {version('tailrisk')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """See how markets crash together.

    Begin with `tailrisk serve`. `tailrisk COMMAND --help` lists a command's settings.
    """


@app.command(cls=CommandWithTopics)
@with_study
def serve(
    study: Study,
    context: typer.Context,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=1, max=65535, metavar="N", help="The port to listen on.")
    ] = 8501,
    base_path: Annotated[
        str,
        typer.Option(
            envvar="TAILRISK_BASE_PATH",
            metavar="PATH",
            help="A sub-path to serve under, behind a proxy.",
        ),
    ] = "",
    allowed_host: Annotated[
        list[str] | None,
        typer.Option(
            envvar="TAILRISK_ALLOWED_HOSTS",
            metavar="NAME",
            help="A name that visitors reach this server by. Repeat it for several.",
        ),
    ] = None,
    require_sign_in: Annotated[
        bool, typer.Option("--require-sign-in", help="Refuse to start unless sign-in is set up.")
    ] = False,
    browser: Annotated[bool, typer.Option(help="Open a browser, if run from a terminal.")] = True,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Start the dashboard. Given only data, it opens on the recommended method."""
    from tailrisk_ui.cli.server import run_server

    path, opens, names = base_path.strip("/"), browser and sys.stdout.isatty(), allowed_host or ()
    open_method = names_only_data(context.params)
    run_server(
        study, host, port, path, opens, workers, scheduler, names, require_sign_in, open_method
    )


for command, summary in {
    fit_commands.fit: "Forecast tomorrow's VaR and ES.",
    run_commands.backtest: "Test whether past forecasts held.",
    run_commands.report: "Write an HTML or Excel report.",
    portfolio_command.portfolio: "Show where a portfolio's risk is.",
    stress_command.stress: "Show what a crash would lose.",
    data_command.data: "Print the prices as they were read.",
    run_commands.select: "Rank volatility models.",
    fit_commands.verify: "Check the fits against libraries.",
    run_commands.bundle: "Save a study with its prices.",
    run_commands.cache: "Show or clear stored results.",
}.items():
    app.command(cls=CommandWithTopics, short_help=summary)(command)

"""The `tailrisk` command."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from copy import copy
from typing import Any

from tailrisk_core import TailriskError
from tailrisk_engine.jobs import ONE_THREAD, collect_less_often
from tailrisk_ui.cli.spelling import as_printed, spell_out_what_streams_lack


def _skip_last_collection() -> None:
    """It visits all of numba, for a tenth of a backtest. pyvinecopulib would report a leak."""
    if "pyvinecopulib" not in sys.modules:
        gc.freeze()


def _showing_eof_errors(callback: Callable[..., Any]) -> Callable[..., Any]:
    """Typer takes any EOFError for Ctrl-D at a prompt, and says only "Aborted!". We ask nothing."""

    def run(**options: Any) -> Any:
        try:
            return callback(**options)
        except EOFError as error:
            raise RuntimeError(f"A file or a connection ended too early: {error}") from error

    return run


def _program() -> Any:
    from typer.main import get_command

    from tailrisk_ui.cli.commands import app

    # Each command has some eighty options to build, so only the one that is run is built.
    asked, every = copy(app), app.registered_commands
    named = [x for x in every if x.callback and [x.callback.__name__] == sys.argv[1:2]]
    asked.registered_commands = named or every
    program: Any = get_command(asked)
    for command in program.commands.values():
        command.callback = _showing_eof_errors(command.callback)
        for part in (command, *command.params):  # Typer would send UTF-8 to an ASCII stream
            part.help = part.help and as_printed(part.help)
    return program


def main() -> None:
    # The matrices here are tiny: idle BLAS threads would only take cores from the workers.
    os.environ.update(ONE_THREAD | dict(os.environ))
    collect_less_often()
    atexit.register(_skip_last_collection)
    spell_out_what_streams_lack()
    try:
        _program()()
    except TailriskError as error:
        from tailrisk_ui.notices import error_for_terminal

        print(f"Error: {error_for_terminal(error)}", file=sys.stderr)
        sys.exit(1)

"""The `tailrisk` command."""

import atexit
import gc
import os
import sys

from tailrisk_core.backtesting.workers import ONE_THREAD, collect_less_often
from tailrisk_core.errors import TailriskError


def _skip_last_collection() -> None:
    """It visits all of numba, for a tenth of a backtest. pyvinecopulib would report a leak."""
    if "pyvinecopulib" not in sys.modules:
        gc.freeze()


def main() -> None:
    # The matrices here are tiny: idle BLAS threads would only take cores from the workers.
    os.environ.update(ONE_THREAD | dict(os.environ))
    collect_less_often()
    atexit.register(_skip_last_collection)
    from tailrisk_ui.cli.commands import app

    try:
        app()
    except TailriskError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)

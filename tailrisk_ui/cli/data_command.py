"""The command that prints the prices as they were read."""

import json
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tailrisk_core import Study
from tailrisk_engine import Notice
from tailrisk_ui.cli.options import Json, Refresh, with_study
from tailrisk_ui.cli.progress import warn

if TYPE_CHECKING:
    import pandas as pd

    from tailrisk_data import PriceFile, Prices


def prices_as_json(prices: "pd.DataFrame") -> dict[str, Any]:
    from tailrisk_data import is_numbered, row_numbers

    summaries = {}
    for name, column in prices.items():
        known = column.dropna()
        summary: dict[str, Any] = {"count": len(known)}
        for end, row in (("first", 0), ("last", -1)):
            summary[f"{end}_date"] = f"{known.index[row]:%Y-%m-%d}" if len(known) else None
            if is_numbered(known.index):
                summary |= {f"{end}_date": None, f"{end}_row": int(row_numbers(known.index)[row])}
            summary[end] = float(known.iloc[row]) if len(known) else None
        summaries[name] = summary
    return {"series": summaries}


def reading_notes(file: "PriceFile", in_full: bool) -> list[str]:
    """What was left out is always said, but for the columns that every OHLC file has."""
    account = file.account
    if in_full:
        return [f"{topic}: {text}" for topic, text in account.understood.items()] + account.left_out
    return [line for line in account.left_out if not line.startswith("Columns")]


def _faults(prices: "Prices", study: Study) -> list[Notice]:
    """What would stop a fit is only said here, so that the prices can be seen."""
    from tailrisk_data import impossible_notices, jump_notices

    return [*impossible_notices(prices, study), *jump_notices(prices.closes, prices.changes)]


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
    from tailrisk_core.returns import study_prices
    from tailrisk_data import study_files
    from tailrisk_ui.exports.csv_file import csv_bytes
    from tailrisk_ui.notices import as_json as notices_as_json

    prices = study_prices(study, refresh=refresh)
    notices = (*prices.notices, *_faults(prices, study))
    warn(notices)
    for entry in study_files(study):
        for line in reading_notes(entry.read(study), in_full=explain):
            print(f"{entry.name}: {line}", file=sys.stderr)
    if as_json:
        found = prices_as_json(prices.closes) | {"notices": notices_as_json(notices)}
        print(json.dumps(found, indent=2))
    else:
        sys.stdout.buffer.write(csv_bytes(prices.closes.reset_index(allow_duplicates=True)))

"""The command that prints the prices as they were read."""

import json
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tailrisk_core.study import Study
from tailrisk_engine.errors import TailriskError
from tailrisk_ui.cli.options import Json, Refresh, with_study
from tailrisk_ui.cli.progress import warn

if TYPE_CHECKING:
    import pandas as pd

    from tailrisk_data.reading.file import PriceFile


def prices_as_json(prices: "pd.DataFrame") -> dict[str, Any]:
    from tailrisk_data.dates.numbered import is_numbered, row_numbers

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
    from tailrisk_data.checks.mending import check_possible
    from tailrisk_data.checks.quality import jump_warnings
    from tailrisk_data.sources.files import study_files
    from tailrisk_data.sources.loading import load_prices
    from tailrisk_ui.exports.csv_file import csv_bytes

    prices = load_prices(study, refresh=refresh)
    warn(prices.attrs["warnings"])
    try:
        check_possible(prices, study)
    except TailriskError as error:
        unusable = [
            x
            for x in prices.columns[(prices <= 0).any()]
            if x not in prices.attrs.get("changes", ())
        ]
        warn((*(f"{x} has a price that is not positive" for x in unusable), str(error)))
    warn(tuple(jump_warnings(prices)))
    for entry in study_files(study):
        for line in reading_notes(entry.read(study), in_full=explain):
            print(f"{entry.name}: {line}", file=sys.stderr)
    if as_json:
        print(json.dumps(prices_as_json(prices), indent=2))
    else:
        sys.stdout.buffer.write(csv_bytes(prices.reset_index(allow_duplicates=True)))

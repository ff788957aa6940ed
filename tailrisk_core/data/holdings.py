"""A study's holdings, from a file, an upload or the study itself."""

import csv
import io
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np

from tailrisk_core.data.reading.file import check_file_size
from tailrisk_core.data.reading.positions import CASH, Holding, Holdings, read_holdings
from tailrisk_core.data.uploads import open_upload, store_upload, upload_name
from tailrisk_core.errors import TailriskError
from tailrisk_core.study import Study
from tailrisk_core.study.data import is_path, is_upload_key

_read = lru_cache(maxsize=32)(read_holdings)


def holdings_of(study: Study) -> Holdings:
    if not (source := study.holdings):
        return Holdings(())
    if is_upload_key(source):
        return _read(open_upload(source), upload_name(source))
    if not is_path(source):
        return _read(source.encode(), "the holdings")
    try:
        check_file_size(source, Path(source).stat().st_size)
        return _read(Path(source).read_bytes(), Path(source).name)
    except OSError as error:
        raise TailriskError(f"Could not read {source}: {error.strerror}.") from None


def held_assets(study: Study) -> tuple[str, ...]:
    return tuple(dict.fromkeys(x.asset for x in holdings_of(study).rows if x.asset != CASH))


def as_csv(rows: Iterable[Holding]) -> str:
    """Six decimals or more, so that no reader can take the point for a thousands mark."""
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(Holding._fields)
    for asset, *amounts, currency in rows:
        numbers = (
            "" if x is None else np.format_float_positional(x, min_digits=6) for x in amounts
        )
        writer.writerow((asset, *numbers, currency))
    return table.getvalue()


def with_holdings_inside(study: Study) -> Study:
    """For a study that is saved: it then needs no other file for them."""
    rows = holdings_of(study).rows
    return study.model_copy(update={"holdings": as_csv(rows)}) if rows else study


def with_holdings_stored(study: Study) -> Study:
    """For a study on a page: its link then holds a key, and no position."""
    if "\n" not in study.holdings:
        return study
    holdings_of(study)  # store nothing that cannot be read
    key = store_upload("holdings.csv", study.holdings.encode())
    return study.model_copy(update={"holdings": key})

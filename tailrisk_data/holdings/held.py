"""A study's holdings, from a file, an upload or the study itself."""

import csv
import io
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np

from tailrisk_core.study import Study
from tailrisk_data.holdings.position_words import currencies_of
from tailrisk_data.holdings.positions import CASH, Holding, Holdings, as_cell, read_holdings
from tailrisk_data.reading.file import check_file_size
from tailrisk_data.settings.data import is_path, is_upload_key
from tailrisk_data.uploads import open_upload, store_upload, upload_name
from tailrisk_engine.errors import TailriskError

_read = lru_cache(maxsize=32)(read_holdings)


def _from_source(source: str) -> Holdings:
    if not source:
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


def holdings_of(study: Study) -> Holdings:
    """Values that are marked with a currency are never taken for another."""
    holdings = _from_source(study.holdings)
    for mark, line in holdings.value_marks:
        said = f"Line {line} of the holdings has a value in {mark}"
        if study.currency and study.currency not in currencies_of(mark):
            raise TailriskError(
                f"{said}, but values must be in the base currency, {study.currency}. Change the "
                "base, convert the values, or give quantities."
            )
        if not study.currency or (len(currencies_of(mark)) > 1 and study.currency != "USD"):
            doubt = f"{said}, which is taken to be the base currency"
            holdings = holdings._replace(warnings=(*holdings.warnings, doubt))
    return holdings


def held_assets(study: Study) -> tuple[str, ...]:
    rows = _from_source(study.holdings).rows
    return tuple(dict.fromkeys(x.asset for x in rows if x.asset != CASH))


def as_csv(rows: Iterable[Holding]) -> str:
    """Six decimals or more, so that no reader can take the point for a thousands mark."""
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(Holding._fields)
    for asset, *amounts, currency in rows:
        numbers = (
            "" if x is None else np.format_float_positional(x, min_digits=6) for x in amounts
        )
        writer.writerow((as_cell(asset), *numbers, currency))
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

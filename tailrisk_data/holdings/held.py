"""A study's holdings, from a file, an upload or the study itself."""

import csv
import io
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from tailrisk_data.holdings.position_words import currencies_of
from tailrisk_data.holdings.positions import CASH, Holding, Holdings, as_cell, read_holdings
from tailrisk_data.reading.documents.file import check_file_size
from tailrisk_data.settings.data import DataSettings, is_path, is_upload_key
from tailrisk_data.uploads import open_upload, store_upload, upload_name
from tailrisk_engine import Kind, Notice, TailriskError

AnySettings = TypeVar("AnySettings", bound=DataSettings)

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


def holdings_of(settings: DataSettings) -> Holdings:
    """Values that are marked with a currency are never taken for another."""
    holdings = _from_source(settings.holdings)
    for mark, line in holdings.value_marks:
        said = f"Line {line} of the holdings has a value in {mark}"
        if settings.currency and settings.currency not in currencies_of(mark):
            raise TailriskError(
                f"{said}, but values must be in the base currency, {settings.currency}. Change the "
                "base, convert the values, or give quantities."
            )
        if not settings.currency or (len(currencies_of(mark)) > 1 and settings.currency != "USD"):
            doubt = Notice(Kind.ASSUMED_CURRENCY, f"{said}, which is taken to be the base currency")
            holdings = holdings._replace(notices=(*holdings.notices, doubt))
    return holdings


def held_assets(settings: DataSettings) -> tuple[str, ...]:
    rows = _from_source(settings.holdings).rows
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


def with_holdings_inside(settings: AnySettings) -> AnySettings:
    """For a study that is saved: it then needs no other file for them."""
    rows = holdings_of(settings).rows
    return settings.model_copy(update={"holdings": as_csv(rows)}) if rows else settings


def with_holdings_stored(settings: AnySettings) -> AnySettings:
    """For a study on a page: its link then holds a key, and no position."""
    if "\n" not in settings.holdings:
        return settings
    holdings_of(settings)  # store nothing that cannot be read
    key = store_upload("holdings.csv", settings.holdings.encode())
    return settings.model_copy(update={"holdings": key})

"""A column of dates. The order of day and month is decided for the whole column, or asked."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.reading.options import AmbiguousFileError, quoted
from tailrisk_engine import TailriskError
from tailrisk_engine.numerics import Array

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTH_STEMS = (
    "jan ene gen jän|feb fév fev|mar mär mrz mrt|apr avr abr|may mai mag mei|jun juin giu|"
    "jul juil lug|aug aoû aou ago|sep set|oct okt ott out|nov|dec dez déc dic"
)
_MONTHS = {s: i + 1 for i, stems in enumerate(_MONTH_STEMS.split("|")) for s in stems.split()}
# The time and its zone are dropped, which keeps the local trading date.
_TIME = re.compile(
    r"(?:,? +|T)(?:오[전후] )?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?"
    r"(?: ?(?:Z|[A-Z]{2,5})? ?(?:[+-]\d\d?(?::?\d\d)?)?)$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +| *\(\w{1,3}\)$", re.IGNORECASE
)
_FIGURES = re.compile(r"(\d{4}|\d\d?) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d{4}|\d\d?) ?[.日일]?")
_WORD, _GAP = r"([^\W\d_]{3,10})", r"[-/., ]*"
_DAY, _YEAR = r"(\d\d?)(?:st|nd|rd|th)?", r"'?(\d{4}|\d\d)"
_NAMED = (
    (re.compile(f"{_DAY}{_GAP}{_WORD}{_GAP}{_YEAR}"), (3, 2, 1)),
    (re.compile(f"{_WORD}{_GAP}{_DAY}[-/., ]+{_YEAR}"), (3, 1, 2)),
    (re.compile(rf"(\d{{4}}){_GAP}{_WORD}{_GAP}{_DAY}"), (1, 2, 3)),
)
ERA, ERA_FORM = 1911, "Taiwan's era years"
_IN_ERA = re.compile(
    r"(?:(?:中華)?民[國国] ?(\d{2,3})|(1[0-4]\d|0[5-9]\d))"
    r" ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?\*?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:\.0+)?")
_COMPACT_AND_TIME = re.compile(r"(\d{8})(?: +|T)[0-2]\d:?[0-5]\d(?::?[0-5]\d)?Z?")
_BUDDHIST_ERA, _BUDDHIST_YEARS = 543, (2443, 2643)
_SERIAL = re.compile(r"([1-6]\d{4})(?:[.,]\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_LONGEST = 60  # characters
NO_DAY = np.datetime64("NaT", "D")


class _Parts(NamedTuple):
    """Three numbers: as written if the form is "figures", and otherwise year, month and day."""

    form: str
    numbers: tuple[int, int, int]


def month_number(name: str) -> int:
    """Of a name in lower case, or 0."""
    return _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0)


def _split(text: str, bare_numbers: bool) -> _Parts | None:
    if len(text) > _LONGEST:
        return None
    if found := _COMPACT_AND_TIME.fullmatch(text):
        text, bare_numbers = found[1], True
    text = _WEEKDAY.sub("", _TIME.sub("", text) if ":" in text else text)
    if found := _FIGURES.fullmatch(text):
        form = "year first" if len(found[1]) == 4 or "年" in text or "년" in text else "figures"
        return _Parts(form, (int(found[1]), int(found[2]), int(found[3])))
    if found := _IN_ERA.fullmatch(text):
        return _Parts(ERA_FORM, (int(found[1] or found[2]) + ERA, int(found[3]), int(found[4])))
    for pattern, groups in _NAMED:
        if found := pattern.fullmatch(text.lower()):
            year, name, day = found.group(*groups)
            if month := month_number(name):
                return _Parts("with month names", (int(year), month, int(day)))
    if bare_numbers and (found := _COMPACT.fullmatch(text)):
        return _Parts("yyyymmdd", (int(found[1]), int(found[2]), int(found[3])))
    if bare_numbers and (found := _SERIAL.fullmatch(text)):
        return _Parts(
            "Excel serials", date.fromordinal(_EXCEL_EPOCH + int(found[1])).timetuple()[:3]
        )
    return None


def looks_like_date(text: str, bare_numbers: bool = False) -> bool:
    """Bare numbers, as 20240131 or Excel's 45322, could be prices or volumes too."""
    return len(text) <= _LONGEST and _is_date(text, bare_numbers)


@lru_cache(maxsize=4096)  # finding a layout asks about the same cells many times
def _is_date(text: str, bare_numbers: bool) -> bool:
    return _split(text, bare_numbers) is not None


def assemble(numbers: Array, order: str) -> Array:
    """NaT where there is no such day. A two-digit year is the latest that is not far ahead."""
    year, month, day = (numbers[:, order.index(part)] for part in "ymd")
    year = year + np.where(year > 99, 0, np.where(year + 2000 > date.today().year + 1, 1900, 2000))
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(real, days, NO_DAY)


def _usual_step(days: Array) -> float:
    return float(np.median(np.abs(np.diff(days).astype(int)))) if len(days) > 1 else np.inf


def _choose_order(numbers: Array, texts: list[str]) -> str:
    readings = {order: assemble(numbers, order) for order in ORDERS}
    failures = {order: np.isnat(days) for order, days in readings.items()}
    fewest = min(failed.sum() for failed in failures.values())
    possible = [order for order in ORDERS if failures[order].sum() == fewest]
    # Read with year and day exchanged, consecutive rows lie a year apart.
    near = [order for order in possible if _usual_step(readings[order]) < 300]
    possible = near if near and len(numbers) > 4 else possible
    first = readings[possible[0]]
    last = next((readings[x] for x in possible[::-1] if (readings[x] != first).any()), first)
    if fewest == 0 and (first != last).any():
        row = int((first != last).argmax())
        cause = f"the date {quoted(texts[row])} could be {first[row]} or {last[row]}"
        raise AmbiguousFileError(cause, "date_order", possible)
    return possible[0]


class Dates(NamedTuple):
    days: Array  # NaT in rows that hold no date
    form: str


def parse_dates(cells: pa.Array, lines: Array, order: str) -> Dates:
    with suppress(pa.ArrowInvalid):
        days = pc.cast(cells, pa.date32()).to_numpy(zero_copy_only=False)
        if not (days >= np.datetime64(str(_BUDDHIST_YEARS[0]))).all():
            return Dates(days, "year first")
    encoded = cells.dictionary_encode()
    texts, rows = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    parts = [_split(text, bare_numbers=True) or _Parts("", (0, 0, 0)) for text in texts]
    forms = np.array([part.form for part in parts])
    # Among written dates, a bare number is a total or a note.
    serial = forms == "Excel serials"
    if serial.sum() < 3 < len(forms):
        forms[serial] = ""
    numbers = np.array([part.numbers for part in parts]).reshape(-1, 3)
    if (forms == ERA_FORM).any():  # the year 99 came before 100
        early = (forms != "") & (numbers[:, 0] >= 50) & (numbers[:, 0] < 100)
        numbers[early, 0] += ERA
        forms = np.where(early, ERA_FORM, forms)
    thai = (numbers >= _BUDDHIST_YEARS[0]) & (numbers <= _BUDDHIST_YEARS[1])
    if buddhist := bool(thai.any() and thai[forms != ""].any(axis=1).all()):
        numbers[thai] -= _BUDDHIST_ERA
    days = np.where(forms == "", NO_DAY, assemble(numbers, "ymd"))
    names = sorted(set(forms.tolist()) - {"", "figures"})
    if (unordered := np.flatnonzero(forms == "figures")).size:
        order = order or _choose_order(numbers[unordered], [texts[i] for i in unordered])
        days[unordered] = assemble(numbers[unordered], order)
        names.append(ORDERS[order])
    for bad in np.flatnonzero(np.isnat(days) & (forms != "")):
        how = f" when read {ORDERS[order]}, as the others are" if forms[bad] == "figures" else ""
        line = lines[(rows == bad).argmax()]
        raise TailriskError(f"line {line} has {quoted(texts[bad])}, which is no date{how}.")
    steps = np.diff(days[~np.isnat(days)]).astype(int)
    if len(set(names)) > 1 and steps.min() < 0 < steps.max():
        raise TailriskError(
            f"its dates mix forms ({' and '.join(names)}) and are out of order, as when a "
            "spreadsheet has exchanged day and month in some. Export it again."
        )
    said = " and ".join(dict.fromkeys(names))
    return Dates(days[rows], f"{said}, in Buddhist years" if buddhist else said)

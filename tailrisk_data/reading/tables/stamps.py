"""Dates that look like numbers: Unix times, months, and years, months and days in columns.

A volume or a code can take any of these forms, so a column counts only if it also moves as dates
do. It is then written out as ordinary dates, and the table is read like any other.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.reading.account import Account
from tailrisk_data.reading.cells.dates import ERA, ERA_FORM, NO_DAY, ORDERS, assemble, month_number
from tailrisk_data.reading.cells.grid import Grid
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions
from tailrisk_data.reading.tables.shapes import first_of_a_run, rows_with_numbers
from tailrisk_data.reading.vocabulary import DATE_WORDS, NAME_WORDS, field_of, plain
from tailrisk_engine.numerics import Array

MONTHS = "months, dated by their last day"
_PARTS = {
    "y": "year yr yyyy yy y jahr année annee an año ano anno jaar rok год 年 年份 년 연도 년도",
    "m": "month mon mo mm m monat mois mes mês mese maand miesiąc месяц 月 月份 월",
    "d": "day dd d dom tag jour día dia giorno dag dzień день 日 일",
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split()}
_TIME_WORDS = re.compile(r"date|time|unix|epoch|yymm|period|quarter|^ts?$|年月|년월")
_WRITTEN_MONTHS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:民[國国])?(?P<y>\d{3,4}) ?[-/.:m年년] ?m?(?P<m>\d\d?)[月월]?",
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",
        r"(?P<m>[^\W\d_]{3,10})[-/., ']*(?P<y>\d{4}|\d\d)",
        r"(?P<y>\d{4})[-/ ]?(?P<m>[^\W\d_]{3,10}|q[1-4])",
        r"(?P<m>q[1-4])[-/ ]?(?P<y>\d{4})",
    )
]
_UNITS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_MATLAB_1970 = 719_529
_HOUR, _DAY = 3_600, 86_400
_SPELT_PARTS = 6  # candidates for year, month and day, whose orders are all tried


class _Reading(NamedTuple):
    columns: tuple[int, ...]
    days: Array  # NaT in rows that hold none
    form: str
    order: str = ""
    warning: str = ""


def names_time(title: str) -> bool:
    word = plain(title)
    part = word in _PART_OF and (len(word) > 2 or not word.isascii())
    return part or word in DATE_WORDS or bool(_TIME_WORDS.search(word))


def numbers_in(cells: pa.Array) -> Array:
    numeric = pc.match_substring_regex(cells, r"^-?\d{1,20}(\.\d+)?([eE]\+?\d\d?)?$")
    return np.asarray(pc.cast(pc.if_else(numeric, cells, None), pa.float64()))


def _whole(numbers: Array, low: float, high: float) -> Array:
    """-1 for whatever is no whole number in the range."""
    fits = (numbers >= low) & (numbers <= high) & (numbers == np.floor(numbers))
    return np.where(fits, numbers, -1).astype(np.int64)


def _days(year: Array, month: Array, day: Array | None = None) -> Array:
    """With no day, the month's last. Years of three digits are Taiwan's."""
    if (year[year >= 0] < 200).all() and (year >= 100).any():
        year = np.where(year >= 0, year + ERA, year)
    numbers = np.column_stack([year, month, np.ones_like(year) if day is None else day])
    days = assemble(numbers, "ymd")
    if day is None:
        days = (days.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    possible = (days >= np.datetime64("1700")) & (days <= np.datetime64("today") + 400)
    return np.where((year >= 0) & possible, days, NO_DAY)


def _one_way(steps: Array) -> bool:
    """A long table starts again with each series."""
    return bool(max((steps > 0).mean(), (steps < 0).mean()) >= 0.8)


def _moves_as_dates(days: Array, titled: bool) -> bool:
    steps = np.diff(days[~np.isnat(days)]).astype(int)
    steps = steps[steps != 0]
    if len(steps) < (1 if titled else 2):
        return False
    usual = np.median(np.abs(steps))
    regular = (np.abs(np.abs(steps) - usual) <= 4).mean() >= 0.7
    return bool(usual <= 366 and (titled or (regular and _one_way(steps))))


def _weekends(days: Array) -> int:
    return int((~np.is_busday(days[~np.isnat(days)])).sum())


def _local_days(seconds: Array) -> tuple[Array, str]:
    """A stamp has no zone, and midnight in Seoul is the day before in UTC. Weekends tell."""
    known = ~np.isnan(seconds)

    def moved(hours: int) -> Array:
        days = (np.where(known, seconds + hours * _HOUR, 0) // _DAY).astype(np.int64)
        return np.where(known, days.astype("datetime64[D]"), NO_DAY)

    utc, later, earlier = moved(0), moved(14), moved(-10)
    times = seconds[known] % _DAY
    if not times.any():
        return utc, ""
    usual = int(np.sort(times)[len(times) // 2])
    said = f"its Unix times fall at about {usual // _HOUR:02}:{usual % _HOUR // 60:02} UTC"
    for days, which in ((later, "next"), (earlier, "previous")):
        if _weekends(days) < 0.6 * _weekends(utc):
            return days, f"{said} and often on weekends, so each is dated by the {which} day"
    if (later[known] == later[known].astype("datetime64[M]")).all() and (later != utc)[known].any():
        return later, f"{said} on the eve of a month, so each is dated by the next day"
    unsure = _weekends(utc) or (usual >= 10 * _HOUR and not _weekends(later))
    doubt = f"{said} and are dated in UTC, which may be a day off the local date"
    return utc, doubt if unsure else ""


def _unix(column: int, numbers: Array, titled: bool) -> Iterator[_Reading]:
    latest = (np.datetime64("today") + 400).astype("datetime64[s]").astype(int)
    for unit, scale in _UNITS.items():
        seconds = np.where((numbers > -4e9 * scale) & (numbers < latest * scale), numbers, np.nan)
        seconds /= scale
        known = seconds[~np.isnan(seconds)]
        steps = np.diff(known)
        steps = np.abs(steps[steps != 0])
        if not len(steps) or np.median(np.abs(known)) < 1e8:
            continue
        whole_days = (steps > _DAY / 2) & ((steps + _HOUR) % _DAY <= 2 * _HOUR)
        if titled or (len(steps) > 3 and whole_days.mean() >= 0.8):
            days, warning = _local_days(seconds)
            yield _Reading((column,), days, f"Unix {unit}", warning=warning)


def _packed(column: int, numbers: Array, cells: pa.Array) -> Iterator[_Reading]:
    """Dates written without marks."""

    def split(n: Array, *widths: int) -> list[Array]:
        places = np.cumsum([0, *widths[:0:-1]])[::-1]
        parts = [n // 10**place % 10**width for place, width in zip(places, widths, strict=True)]
        return [np.where(n < 0, -1, part) for part in parts]

    at = (column,)
    for time in (1, 1e4, 1e6):
        if ((n := _whole(numbers // time if time > 1 else numbers, 17e6, 21e6)) > 0).any():
            form = "yyyymmdd and a time" if time > 1 else "yyyymmdd"
            yield _Reading(at, _days(*split(n, 4, 2, 2)), form)
    if ((n := _whole(numbers, 170_001, 210_012)) > 0).any():
        yield _Reading(at, _days(*split(n, 4, 2)), MONTHS)
    if ((n := _whole(numbers, 500_101, 1_991_231)) > 1e6).any():
        yield _Reading(at, _days(*split(n, 3, 2, 2)), ERA_FORM)
    lengths = np.asarray(pc.utf8_length(cells))
    for year, orders in ((2, ("ymd", "dmy", "mdy")), (4, ("dmy", "mdy"))):
        n = _whole(np.where(lengths >= year + 3, numbers, np.nan), 0, 10 ** (year + 4) - 1)
        for order in orders if (lengths[n >= 0] == year + 4).any() or year == 4 else ():
            widths = [year if part == "y" else 2 for part in order]
            parts = dict(zip(order, split(n, *widths), strict=True))
            form = "".join(part * width for part, width in zip(order, widths, strict=True))
            if year == 2 or (parts["y"] >= 1700).any():
                yield _Reading(at, _days(parts["y"], parts["m"], parts["d"]), form, order)
    if ((n := _whole(np.floor(numbers), _MATLAB_1970 - 25_567, _MATLAB_1970 + 30_000)) > 0).any():
        days = (n - _MATLAB_1970).astype("datetime64[D]")
        yield _Reading(at, np.where(n > 0, days, NO_DAY), "MATLAB's day numbers")


def _written_month(text: str) -> tuple[int, int]:
    for pattern in _WRITTEN_MONTHS if len(text) < 20 else ():
        if found := pattern.fullmatch(text):
            name = found["m"].lower()
            if name[0] == "q" and name[1].isdecimal():
                return int(found["y"]), 3 * int(name[1])
            return int(found["y"]), int(name) if name.isdecimal() else month_number(name)
    return -1, 0


def _written_months(column: int, cells: pa.Array) -> Iterator[_Reading]:
    encoded = cells.dictionary_encode()
    if len(encoded.dictionary) > 4_000:
        return
    texts = encoded.dictionary.to_pylist()
    if any(re.fullmatch(r"\d{4}\.0\d", x) for x in texts):  # as a number, 1990.10 loses its zero
        texts = [re.sub(r"^(\d{4}\.1)$", r"\g<1>0", x) for x in texts]
    year, month = np.array(list(map(_written_month, texts)))[encoded.indices.to_numpy()].T
    yield _Reading((column,), _days(year, month), MONTHS)


class _Search:
    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.options = grid, options
        self.numeric = rows_with_numbers(grid)
        self.start = first_of_a_run(self.numeric, or_last=True)
        every = range(len(grid.columns))
        self.titles = {c: grid.cell(self.start - 1, c) if self.start else "" for c in every}
        self.columns = [c for c in every if self._may_hold_dates(c)]
        self.numbers = {c: numbers_in(grid.columns[c]) for c in self.columns}

    def _is_asked(self, column: int) -> bool:
        names = (self.titles[column].casefold(), str(column + 1))
        return bool(self.options.date_column) and self.options.date_column.casefold() in names

    def _is_titled(self, column: int) -> bool:
        return self._is_asked(column) or names_time(self.titles[column])

    def _may_hold_dates(self, column: int) -> bool:
        title, outer = self.titles[column], column < 8 or column >= len(self.titles) - 3
        other = field_of(title) is not None or plain(title) in NAME_WORDS
        return self._is_titled(column) or (outer and not other)

    def _covers(self, column: int, found: Array) -> bool:
        rows = self.numeric & self.grid.filled(column)
        return bool(found.sum() >= max(0.8 * rows.sum(), 2))

    def _holds(self, reading: _Reading) -> bool:
        if not self._covers(reading.columns[0], ~np.isnat(reading.days)):
            return False
        # A header vouches for a long number. Six digits have too many readings for that.
        sure = reading.form.startswith(("Unix", "yyyymmdd")) or len(reading.columns) > 1
        titled = all(map(self._is_titled, reading.columns))
        few = len(np.unique(reading.days[~np.isnat(reading.days)])) < 3
        return _moves_as_dates(reading.days, titled and (sure or few))

    def _choose(self, readings: list[_Reading]) -> _Reading | None:
        """Of those that date the most rows, the first; but day and month are never guessed."""
        held = [x for x in readings if self._holds(x)]
        # Read with year and day exchanged, consecutive rows lie a year apart.
        held = [x for x in held if _step(x.days) < 300] or held
        fewest = min((np.isnat(x.days).sum() for x in held), default=0)
        held = [x for x in held if np.isnat(x.days).sum() == fewest]
        if not held:
            return None
        best, asked = held[0], [x for x in held if x.order and x.order == self.options.date_order]
        if best.form == MONTHS and any(x.order == "ymd" for x in held):
            doubt = "its dates were read as yyyymm; if they are yymmdd, set date-order to ymd"
            few = len(np.unique(best.days[~np.isnat(best.days)])) <= 12
            return (asked or [best._replace(warning=doubt)])[0] if few else best
        rivals = [x for x in held if x.order and x.days.tobytes() != best.days.tobytes()]
        rivals = [x for x in rivals if x.order != best.order]
        if best.order and rivals and not asked:
            row = int((~np.isnat(best.days) & (best.days != rivals[0].days)).argmax())
            cause = (
                f"the date on line {self.grid.lines[row]} could be {best.days[row]} or "
                f"{rivals[0].days[row]}"
            )
            orders = [x for x in ORDERS if x in {y.order for y in (best, *rivals)}]
            raise AmbiguousFileError(cause, "date_order", orders)
        return asked[0] if asked and best.order else best

    def single(self) -> list[_Reading]:
        found = []
        for c in [c for c in self.columns if self._is_asked(c)] or self.columns:
            cells, numbers = self.grid.columns[c], self.numbers[c]
            readings = [*_packed(c, numbers, cells), *_unix(c, numbers, self._is_titled(c))]
            if reading := self._choose([*readings, *_written_months(c, cells)]):
                found.append(reading)
        return found

    def _part(self, column: int, part: str) -> Array | None:
        """The column as years, months or days, if it could be them."""
        said = _PART_OF.get(plain(self.titles[column]))
        low, high = {"y": (0 if said else 1700, 2100), "m": (1, 12), "d": (1, 31)}[part]
        values = _whole(self.numbers[column], low, high)
        if part == "m" and (values < 0).all():
            encoded = self.grid.columns[column].dictionary_encode()
            if len(encoded.dictionary) < 100:
                months = [month_number(x.lower()) or -1 for x in encoded.dictionary.to_pylist()]
                values = np.where(self.numeric, np.array(months)[encoded.indices.to_numpy()], -1)
        return values if said in (None, part) and self._covers(column, values >= 0) else None

    def spread(self) -> list[_Reading]:
        """Years, months and perhaps days, each in a column."""
        parts = {
            (c, part): values
            for c in self.columns
            for part in "ymd"
            if (values := self._part(c, part)) is not None
        }
        columns = list(dict.fromkeys(c for c, _ in parts))[:_SPELT_PARTS]
        for wanted, form in (("ymd", "year, month and day in columns"), ("ym", MONTHS)):
            readings = []
            for at in permutations(columns, len(wanted)):
                keys = list(zip(at, wanted, strict=True))
                if all(key in parts for key in keys):
                    order = "" if len(at) < 3 else "mdy" if at[1] < at[2] else "dmy"
                    readings.append(_Reading(at, _days(*(parts[x] for x in keys)), form, order))
            readings.sort(key=lambda x: -sum(map(self._is_titled, x.columns)))
            # Years beside two columns of small numbers are no evidence of months and days.
            readings = [x for x in readings if self._holds(x) and _step(x.days) < 300]
            if reading := self._choose(readings):
                return [reading]
        return []

    def years(self) -> list[_Reading]:
        year = _whole(self.numbers.get(0, np.zeros(0)), 1700, 2100)
        steps = set(np.diff(year[year > 0]).tolist())
        if steps in ({1}, {-1}) and (self._is_titled(0) or not self.titles[0]):
            days = _days(year, np.full_like(year, 12))
            if len(self.titles) > 1 and self._covers(0, ~np.isnat(days)):
                return [_Reading((0,), days, "years, dated by their last day")]
        return []


def _step(days: Array) -> float:
    steps = np.abs(np.diff(days[~np.isnat(days)]).astype(int))
    return float(np.median(steps[steps > 0]))


def written_out(days: Array, otherwise: pa.Array) -> pa.Array:
    texts = pa.array(days, pa.date32(), mask=np.isnat(days)).cast(pa.string())
    return pc.coalesce(texts, otherwise)


def with_dates_written(grid: Grid, options: ReadOptions, account: Account) -> Grid | None:
    """A cell that does not fit stays as it is, and is refused later with its line."""
    search = _Search(grid, options)
    if not (readings := search.single() or search.spread() or search.years()):
        return None
    first, columns = readings[0], list(grid.columns)
    for reading in readings:
        cells = [grid.columns[c] for c in sorted(reading.columns)]
        for c in reading.columns:
            columns[c] = pa.repeat("", len(grid))
        gaps = np.abs(reading.days - first.days)
        same_rows = (np.isnat(reading.days) == np.isnat(first.days)).all()
        # Under the same header it dates another series; under another it is the bar's end.
        block = search.titles[reading.columns[0]] == search.titles[first.columns[0]] != ""
        slack = np.timedelta64(int(reading.form != "yyyymmdd"), "D")  # a bar can end at midnight
        if reading is first or block or not same_rows or (gaps > slack).any():
            joined = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*cells, " "))
            rest = pc.if_else(search.numeric, joined, cells[0])
            columns[min(reading.columns)] = written_out(reading.days, rest)
    titles = (search.titles[c] or str(c + 1) for c in first.columns)
    account.understood |= {"Date column": ", ".join(titles), "Dates": first.form}
    if first.warning:
        account.warnings.append(first.warning)
    return replace(grid, columns=columns)


def with_era_named(grid: Grid) -> Grid:
    """Before 2011 Taiwan's years had two digits, and only a title tells 99 from 1999."""
    if not grid.columns:
        return grid
    top = grid.columns[0][:5].to_pylist()
    if not any(re.search(r"民[國国]|^\d\d年\d\d?月.*[數價證資]", cell) for cell in top):
        return grid
    dates = pc.replace_substring_regex(grid.columns[0], r"^(\d\d/\d\d?/\d\d?)$", r"民國\1")
    return replace(grid, columns=[dates, *grid.columns[1:]])

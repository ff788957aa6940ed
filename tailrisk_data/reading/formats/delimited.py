"""Text to a grid: find the separator, then split."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.reading.cells.dates import looks_like_date
from tailrisk_data.reading.cells.grid import Grid, from_columns, from_rows
from tailrisk_data.reading.cells.numbers import looks_like_number
from tailrisk_data.reading.options import check_size
from tailrisk_engine import TailriskError

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == "space":
        lines = (line.replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=SEPARATORS[separator], skipinitialspace=True)


def _could_be_date(cell: str) -> bool:
    unix_time = cell.isdecimal() and 9 <= len(cell) <= 19
    return unix_time or looks_like_date(cell, bare_numbers=True)


def _fitness(lines: list[str], separator: str) -> int:
    """How many lines split into a date and a number."""
    count = 0
    for line in (line for line in lines if SEPARATORS[separator] in line):
        cells = [cell.strip() for cell in next(_rows([line], separator), [])[:12]]
        date = next((cell for cell in cells if _could_be_date(cell)), None)
        if date:
            cells.remove(date)
            count += any(not cell or looks_like_number(cell) for cell in cells)
    return count


def _detect(text: str) -> str:
    if declared := re.match(r'"?sep=(.)', text):
        for name, character in SEPARATORS.items():
            if character == declared[1]:
                return name
    lines = [line[:2000] for line in islice(io.StringIO(text[:2_000_000], None), 150)]
    fitness = {name: _fitness(lines, name) for name in SEPARATORS}
    fitness["space"] //= 2  # dates and numbers may hold spaces of their own
    if max(fitness.values()):
        return max(fitness, key=fitness.__getitem__)
    # With no date to go by, it is the first that most rows of figures hold.
    rows = [line.strip() for line in lines if re.match(r'\s*"?[-+.]?\d', line)]
    for name in ("tab", "semicolon", "pipe", "comma", "space"):
        if 2 * sum(SEPARATORS[name] in row for row in rows) > len(rows):
            mixed = name == "tab" and any(re.search(r"\.\d+ +-?\d", row) for row in rows)
            return "space" if mixed else name
    return max(list(SEPARATORS)[:-1], key=lambda name: text.count(SEPARATORS[name], 0, 20_000))


def _split_plainly(text: str, separator: str) -> Grid:
    """With no quotes to mind, Arrow splits several times faster than the csv module."""
    lines = pc.split_pattern(pa.array([text.replace("\r\n", "\n").replace("\r", "\n")]), "\n")
    check_size(len(lines.values), 1)
    check_size(1, pc.max(pc.count_substring(lines.values, SEPARATORS[separator])).as_py() + 1)
    rows = pc.split_pattern(lines.values, SEPARATORS[separator])
    starts, widths = rows.offsets.to_numpy()[:-1], np.diff(rows.offsets.to_numpy())
    check_size(len(widths), widths.max())
    cells = pa.concat_arrays([rows.values, pa.array([""])])
    places = (np.where(c < widths, starts + c, len(cells) - 1) for c in range(widths.max()))
    return from_columns([cells.take(x) for x in places], np.arange(len(widths)) + 1)


def text_grid(text: str, separator: str) -> Grid:
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|[{\[]\s*[\"{])", text[:200], re.IGNORECASE):
        raise TailriskError("it holds a web page, XML or JSON. Save the table as CSV or xlsx.")
    try:
        separator = separator or _detect(text)
        if separator != "space" and '"' not in text:
            return replace(_split_plainly(text, separator), separator=separator)
        rows = _rows(io.StringIO(text, None), separator)
        return replace(from_rows(rows, lambda x: pa.array(x, pa.string())), separator=separator)
    except csv.Error as error:
        raise TailriskError(f"it is not a table ({error}); a quote may be unclosed.") from None

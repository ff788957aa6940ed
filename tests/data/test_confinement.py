"""No file takes down the process that asked for it."""

import io
import os

import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest

from tailrisk_core import TailriskError
from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.formats import confinement
from tailrisk_data.reading.formats.confinement import confined
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions
from tests.data import swelling


@pytest.mark.parametrize(
    "build",
    [
        swelling.xls_far_cells,
        swelling.xlsx_without_addresses,
        swelling.xlsx_shared_string,
        swelling.parquet_dictionary,
    ],
)
def test_a_small_file_that_swells_is_refused(build, monkeypatch):
    monkeypatch.setattr(confinement, "MAX_MEMORY", 300_000_000)  # reached sooner
    with pytest.raises(TailriskError, match=r"Could not read X: .* more than 300 MB of memory"):
        read_prices(build(), "X")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (swelling.xlsx(swelling.FIRST, sheets=1001), "1,001 sheets"),
        (swelling.xlsx('<row><c r="ZZ99999"><v>1</v></c></row>'), "20,000,000 cells"),
    ],
    ids=["sheets", "cells"],
)
def test_a_workbook_beyond_a_limit_is_refused(content, cause):
    with pytest.raises(TailriskError, match=cause):
        read_prices(content, "X")


def test_a_workbook_keeps_its_places_and_its_questions():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.create_sheet("Empty")
    for row, cells in enumerate([("Date", "A", "B"), ("2024-01-15", 1, 2), ("2024-01-16", 3, 4)]):
        for column, cell in enumerate(cells):
            book.active.cell(row + 4, column + 3, cell)
    book.save(buffer)
    file = read_prices(buffer.getvalue(), "X", ReadOptions(columns=("5",)))
    assert file.series["B"].tolist() == [2, 4]
    book.active["C8"], book.active["D8"] = "2024-01-1x", 5
    book.save(garbled := io.BytesIO())
    with pytest.raises(TailriskError, match="line 8 has a price"):
        read_prices(garbled.getvalue(), "X")
    with pytest.raises(AmbiguousFileError, match=r"^Could not read X: it has no sheet") as asked:
        read_prices(buffer.getvalue(), "X", ReadOptions(sheet="Z"))
    assert (asked.value.setting, asked.value.choices) == ("sheet", ("Sheet", "Empty"))


def test_the_widest_honest_file_is_within_the_ceilings():
    fields = ["Adj Close", "Close", "High", "Low", "Open", "Volume"]
    columns = pd.MultiIndex.from_product([fields, [f"T{i}" for i in range(500)]])
    days = pd.bdate_range("2024-01-15", periods=3, name="Date")
    table = pd.DataFrame(np.full((3, 3000), 100.5), days, columns)
    assert len(read_prices(table.to_csv().encode(), "X").series) == 500


def spin(_):
    while True:
        pass


def panic(_):
    raise BaseException("out of bounds")


def own_id(_):
    return os.getpid()


def test_endless_work_is_ended(monkeypatch):
    child = confined(own_id, b"")
    monkeypatch.setattr(confinement, "BASE_SECONDS", 0.1)
    with pytest.raises(TailriskError, match="seconds to read"):
        confined(spin, b"")
    assert not psutil.pid_exists(child)


def test_a_panic_is_a_refusal_and_the_next_file_is_read():
    with pytest.raises(TailriskError, match=r"damaged.*out of bounds"):
        confined(panic, b"")
    assert confined(len, b"abc") == 3

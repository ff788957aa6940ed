"""What `python -m benchmarks.fuzz` and random layouts have found, each cut down to its cause."""

import io
import zipfile

import pytest

from tailrisk_core import Study, TailriskError
from tailrisk_core.bundle import read_bundle
from tailrisk_core.study.edited_file import uploaded_study
from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions


@pytest.mark.parametrize("number", ["9" * 5000, "0x" + "f" * 5000], ids=["decimal", "hexadecimal"])
@pytest.mark.parametrize("name", ["format", "window"])
def test_a_number_too_long_to_print(name, number):
    with pytest.raises(TailriskError, match="too many digits"):
        uploaded_study(f"{name} = {number}".encode(), "x.toml", Study())


def test_an_archive_whose_member_lies_before_its_start():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("format", "1")
    with pytest.raises(TailriskError, match="damaged"):
        read_bundle(buffer.getvalue()[1:], "x.tailrisk")


def read(text, **options):
    found = read_prices(text.replace("|", "\n").encode(), "X.csv", ReadOptions(**options))
    return {name: series.tolist() for name, series in found.series.items()}


def test_names_from_a_block_with_other_dates():
    text = "Date,A,Date,B|2024-01-15,1,2024-01-15,3|2024-01-16,2,2024-01-16,4|2024-01-17,2,,"
    with pytest.raises(TailriskError, match="names under B have other dates"):
        read(text, name_column="B")


def test_dates_that_agree_day_first_and_year_first_may_be_month_first():
    with pytest.raises(AmbiguousFileError, match="2009-01-09 or 2009-09-01"):
        read("Date,A|09/01/09,1|09/02/09,2|09/03/09,3")


def test_a_note_below_a_short_table_is_no_code():
    rows = [f"{code},2024-01-1{day},{day}" for code in (600901, 600902) for day in (5, 6)]
    found = read("|".join(["Stkcd,Date,Close", *rows, "Source: a vendor"]))
    assert found == {"600901": [5, 6], "600902": [5, 6]}


def test_blocks_with_the_same_unix_times():
    rows = [f"{t},1.5,{t},2.5" for t in range(1678060800, 1678400000, 86400)]
    found = read("|".join(["A Index,,B Index,", "Date,PX_LAST,Date,PX_LAST", *rows]))
    assert found == {"A Index": [1.5] * 4, "B Index": [2.5] * 4}


def test_stacked_tables_of_prices_with_their_currency():
    table = "Date,A|2024-01-15,{0} EUR|2024-01-16,{0} EUR|2024-01-17,{0} EUR"
    assert read(f"{table.format(1)}||Equal weighted|{table.format(2)}") == {"A": [1, 1, 1]}

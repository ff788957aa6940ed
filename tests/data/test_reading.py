import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tailrisk_core import TailriskError
from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions


def read(content, name="X.csv", **options):
    content = content.replace("|", "\n").encode() if isinstance(content, str) else content
    return read_prices(content, name, ReadOptions(**options))


def values(file):
    return {name: series.tolist() for name, series in file.series.items()}


def test_every_vendor_export_reads_as_its_reference_says(cli, shared):
    for name, about in json.loads((shared / "reference" / "exports.json").read_text()).items():
        found = cli("data", "--data", shared / "data" / "exports" / name, "--json").json()["series"]
        assert list(found) in (list(about["series"]), [name.removesuffix(".csv")])
        for ours, theirs in zip(found.values(), about["series"].values(), strict=True):
            keys = ("n_valid", "first_date", "first_close", "last_date", "last_close")
            assert list(ours.values()) == [theirs[key] for key in keys], name


@pytest.mark.parametrize("stacked", [False, True])
def test_parquet_keeps_local_dates_and_every_digit(prices, stacked):
    table = prices.tz_localize("Asia/Seoul")
    table = pd.concat({"Open": table + 1, "Close": table}, axis=1) if stacked else table
    found = read(table.to_parquet()).series
    assert {name: x.to_dict() for name, x in found.items()} == prices.to_dict()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Date,Close,Adj Close|2024-01-15,9,1|2024-01-16,9,2", {"X": [1, 2]}),
        ("Date,Last Price,Close Price,Prev Close|2024-01-15,8,1,9|2024-01-16,8,2,9", {"X": [1, 2]}),
        ("Date,HD,LOW|2024-01-15,1,3|2024-01-16,2,4", {"HD": [1, 2], "LOW": [3, 4]}),
        (",Date,A|0,2024-01-15,1.5|1,2024-01-16,2.5", {"A": [1.5, 2.5]}),
        ("2024-01-15,1|2024-01-16,2|2024-01-16,2|Total,5", {"X": [1, 2]}),
        ("Datum;A|15.01.2024;998|16.01.2024;1.002", {"A": [998, 1002]}),
        ("Date,A|-,USD|2024-01-15,1|2024-01-16,2", {"A": [1, 2]}),
        ("날짜,종가|2024년 1월 15일,1|2024년 1월 16일,2", {"X": [1, 2]}),
        (
            "Security,SPX Index|Start,2024-01-15||Date,PX_LAST|2024-01-15,1|2024-01-16,2",
            {"SPX Index": [1, 2]},
        ),
    ],
)
def test_awkward_files_are_read(text, expected):
    assert values(read(text)) == expected


@pytest.mark.parametrize(
    ("content", "setting", "answer", "first"),
    [
        ("Date,A|01/02/2024,1|02/02/2024,2", "date_order", "dmy", ("A", "2024-02-01", 1)),
        ("Date;A|2024-01-15;1,234|2024-01-16;1,236", "decimal", "point", ("A", "2024-01-15", 1234)),
        ("Date,Open,Prev Close|2024-01-15,1,2", "columns", ("Open",), ("X", "2024-01-15", 1)),
        ("2024-01-15,1,2,3|2024-01-16,1,2,3", "columns", ("4",), ("X", "2024-01-15", 3)),
        (
            "Date,삼성|2024-01-15,1".replace("|", "\n").encode("cp949"),
            "encoding",
            "cp949",
            ("삼성", "2024-01-15", 1),
        ),
    ],
)
def test_an_ambiguous_file_is_asked_about(content, setting, answer, first):
    with pytest.raises(AmbiguousFileError) as asked:
        read(content)
    assert asked.value.setting == setting
    ((name, series),) = read(content, **{setting: answer}).series.items()
    assert (name, f"{series.index[0]:%Y-%m-%d}", series.iloc[0]) == first


def test_returns_are_recognised_or_declared(prices):
    simple, logs = prices.pct_change(), 100 * np.log(prices).diff()
    with pytest.raises(AmbiguousFileError, match="seems to hold returns"):
        read(simple.to_csv())
    for file in (
        read(simple.to_csv(), values="simple-returns"),
        read(logs.to_csv(), "log_returns.csv"),
    ):
        np.testing.assert_allclose(file.series["B"], 100 * prices["B"] / prices["B"].iloc[0])


def far_cell():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["ZZ1000000"] = "Date", 1
    book.save(buffer)
    return buffer.getvalue()


def swelling_workbook():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(401_000_000))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("Date,Close", "no column holds dates"),
        ("Close|36529|36530|36531|36532|36533|36534", "no column holds dates"),
        ("Date,A|2024-01-15,1|2024-01-15,2", "different prices for the same date: 2024-01-15"),
        ("Date,A|2024-01-15,1|2024-01-16,about 2", "line 3 has 'about 2' under A"),
        ("Date,A|2024-01-15,1|2024-02-30,2", "line 3 has '2024-02-30', which is no date"),
        ("Date,A|2024-01-15,1|2024-01-1x,2|2024-01-17,3", "line 3 has a price"),
        ("Date,A|13/01/2024,1|14/01/2024,2|01/15/2024,3", "line 4 has '01/15/2024'"),
        ("Date,Close|2024-01-15,999.5|2024-01-16,1,002.5", "line 3 has more cells"),
        ("Date,A,A|2024-01-15,1,2", "both named 'A'"),
        ("<html><table>", "web page"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"PAR1 cut off", "damaged"),
        (lambda: bytes(50_000_001), "limit is 50 MB"),
        (
            lambda: pd.DataFrame(1.5, ["2024-01-15"], [f"S{i}" for i in range(501)]).to_csv(),
            "501 series",
        ),
        (far_cell, "limit of 20,000,000 cells"),
        (swelling_workbook, "unpacks to 401 MB"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(TailriskError, match=f"X.csv.*{cause}"):
        read(content() if callable(content) else content)


def test_the_command_line_overrides_one_file_and_explains(cli, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("Date,Close\n01/02/2024,1\n02/02/2024,.\nNotes")
    flags = ("--date-order", "dmy,b.csv=mdy", "--rename", "a==SUM(1)", "--explain")
    run = cli("data", "--data", tmp_path, *flags)
    assert run.out.splitlines() == ["date,'=SUM(1),b", "2024-01-02,,1", "2024-02-01,1,"]
    for said in ("b.csv: Dates: month first", "a.csv: No date on line 4", "no value on 1 dates"):
        assert said in run.err

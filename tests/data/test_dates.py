import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tailrisk_core import TailriskError
from tailrisk_data.dates.numbered import is_numbered, row_numbers
from tailrisk_data.reading.options import AmbiguousFileError
from tests.data.test_reading import read

DAYS = pd.bdate_range("2010-10-18", periods=70)
MONTHS = pd.date_range("2003-02-28", periods=70, freq="ME")
PRICES = np.round(50 * np.exp(np.random.default_rng(0).normal(0, 0.01, 70).cumsum()), 2)


def table(header, keys):
    return "|".join([f"{header},A", *(f"{k},{p}" for k, p in zip(keys, PRICES, strict=True))])


def assert_read(file, days):
    assert list(file.series) == ["A"]
    assert file.series["A"].index.tolist() == days.tolist()
    assert file.series["A"].tolist() == PRICES.tolist()


@pytest.mark.parametrize("scale", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize(
    ("zone", "time", "moved"),
    [
        ("UTC", "00:00", False),
        ("Asia/Seoul", "00:00", True),
        ("Europe/London", "00:00", True),
        ("America/New_York", "00:00", False),
        ("America/New_York", "16:00", False),
        ("America/New_York", "23:59", True),
    ],
)
def test_unix_times_keep_the_local_day(scale, zone, time, moved):
    stamps = [int(pd.Timestamp(f"{x:%F} {time}", tz=zone).timestamp()) * scale for x in DAYS]
    file = read(table("x", stamps))
    assert_read(file, DAYS)
    assert bool(file.account.warnings) == moved


@pytest.mark.parametrize("form", ["%y%m%d", "%d%m%Y", "%Y%m%d1600", "%Y,%m,%d", "%d,%Y,%b"])
@pytest.mark.parametrize("order", [1, -1])
def test_days_are_known_by_how_they_move(form, order):
    header, *rows = table("p,q,r"[: 1 + 2 * form.count(",")], DAYS.strftime(form)).split("|")
    assert_read(read("|".join([header, *rows[::order]])), DAYS)


@pytest.mark.parametrize("form", ["%Y%m", "%Y-%m", "%YM%m", "%b %Y", "%m/%Y", "%m,%Y", "%Y.%m"])
def test_months_are_dated_by_their_end(form):
    file = read(table("p,q" if "," in form else "", MONTHS.strftime(form)))
    assert_read(file, MONTHS)
    assert "a month apart" in file.account.warnings[0]


@pytest.mark.parametrize("form", ["{}/{:%m/%d}", "{}{:%m%d}", "民國{}年{:%m月%d日}"])
def test_era_years_pass_from_99_to_100(form):
    assert_read(read(table("日期", [form.format(x.year - 1911, x) for x in DAYS])), DAYS)


def test_packed_dates_need_not_come_first():
    assert_read(read(table("<PER>,<DTYYYYMMDD>", DAYS.strftime("D,%Y%m%d"))), DAYS)


def test_day_and_month_in_unnamed_columns_are_asked_and_the_answer_works():
    text = "p,q,r,A|2023,3,6,1.5|2023,3,7,1.6|2023,3,8,1.4|2023,3,9,1.5"
    with pytest.raises(AmbiguousFileError) as asked:
        read(text)
    firsts = {read(text, date_order=x).series["A"].index[0].month for x in asked.value.choices}
    assert firsts == {3, 6}


@pytest.mark.parametrize(("low", "high"), [(1e9, 1.7e9), (200_001, 200_013), (1e6, 1.13e6)])
def test_volumes_and_codes_are_no_dates(low, high):
    for seed in range(10):
        file = read(table("B", np.random.default_rng(seed).integers(low, high, 70)))
        assert is_numbered(file.series["A"].index)


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("x", DAYS.strftime("%Y-W%W-%w")),
        ("x", DAYS.strftime("%Y%j")),
        ("x", 2010 + np.arange(70) / 252),
        ("Date", PRICES),
        ("Date", [""] * 70),
        ("x", [*DAYS[:40].strftime("%y%m%d"), "101399", *DAYS[41:].strftime("%y%m%d")]),
    ],
)
def test_unreadable_dates_never_become_row_numbers(header, keys):
    with pytest.raises(TailriskError):
        read(table(header, keys))


def test_rows_without_dates_are_numbered_from_one():
    file = read("A B|.01 0.02|-0.01 0|0.02 0.01|0 -0.03|0.01 0.01", values="simple-returns")
    assert row_numbers(file.series["B"].index).tolist() == [0, 1, 2, 3, 4, 5]
    assert "no dates" in file.account.warnings[0]


@pytest.mark.parametrize("mark", [",", "   "])
def test_monthly_then_annual_tables(mark):
    months = [f"{x:%Y%m},1.5,-2.0" for x in MONTHS]
    years = [f"  {x},10.0,5.0" for x in range(2004, 2009)]
    text = "|".join(
        [
            *("Made from the 202412 database.", "It has notes.", "", ",Mkt,Size", *months, ""),
            *(" Annual: January-December", ",Mkt,Size", *years, "", "Copyright 2024 Nobody"),
        ]
    ).replace(",", mark)
    file = read(text, values="simple-percent")
    assert file.series["Mkt"].index.tolist() == [pd.Timestamp("2003-01-31"), *MONTHS]
    assert any("2 tables" in x for x in file.account.warnings)
    annual = read(text, values="simple-percent", table="2").series["Mkt"]
    assert annual.iloc[-1] == pytest.approx(100 * 1.1**5)
    with pytest.raises(AmbiguousFileError, match="Set table to one of: 1, 2"):
        read(text, table="3")


def test_a_fault_below_a_repeated_header_is_not_passed_over():
    with pytest.raises(TailriskError, match="line 6"):
        read("Date,A|2024-01-15,1|2024-01-16,1|Date,A|2024-01-17,7|2024-01-18,7x|2024-01-19,7")


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def test_sheets_of_notes_are_passed_over_and_the_others_explained_apart():
    rows = list(zip(DAYS, PRICES, strict=True))
    content = workbook(
        Contents=[("Series", "From", "Rows"), ("Oil", DAYS[0], 70), ("Gas", DAYS[1], 70)],
        Oil=[("Title",), ("More",), ("Date", "A"), *rows],
        Gas=[("Day", "B"), *rows],
    )
    file = read(content)
    assert list(file.series) == ["A", "B"]
    assert file.account.left_out == ["Sheet Contents: no table of dates and prices"]
    assert file.account.understood["Sheet Oil: Data begin on line"] == "4"
    assert file.account.understood["Sheet Gas: Date column"] == "Day"
    assert_read(read(content, sheet="2"), DAYS)


@pytest.mark.parametrize(
    "side",
    [
        [("Date", "Version", "Note"), (DAYS[0], 1, "fix"), (DAYS[9], 2, "fix")],
        [("Start", "End"), (DAYS[0], DAYS[3]), (DAYS[9], DAYS[12])],
        [("Series", "From", "Rows"), *((f"Share {i}", DAYS[0], 70) for i in range(90))],
    ],
)
def test_a_few_dates_make_no_sheet_of_prices(side):
    assert_read(read(workbook(N=side, P=[("Date", "A"), *zip(DAYS, PRICES, strict=True)])), DAYS)


def test_remarks_and_names_do_not_hide_a_sheet_of_prices():
    remarks = [("Date", "News", "B"), *((x, f"story {i}", 5.5) for i, x in enumerate(DAYS))]
    long = [("Date", "Ticker", "Close"), *((x, f"T{i}", 2.5) for x in DAYS[:3] for i in range(40))]
    assert len(read(workbook(R=remarks, L=long)).series) == 41

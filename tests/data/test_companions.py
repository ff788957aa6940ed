"""Columns that researchers add beside their prices, and dates as their programs write them."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions

DAYS = pd.bdate_range("2020-01-06", periods=90)
GOLD, OIL = (50 * np.exp(np.random.default_rng(1).normal(0, 0.01, (2, 90)).cumsum(axis=1))).round(2)
RETURNS = np.append(0, GOLD[1:] / GOLD[:-1] - 1)


def read(table, dates=DAYS, above="", **options):
    text = above + pd.DataFrame(table).set_axis(dates).to_csv(index_label="Date")
    return read_prices(text.encode(), "X.csv", ReadOptions(**options))


def closes(file):
    return {name: series.tolist() for name, series in file.series.items()}


@pytest.mark.parametrize(
    "extra", [DAYS.day, DAYS.day_of_week + 1, range(1, 91), np.log(GOLD).round(4)]
)
def test_a_date_part_trend_or_logarithm_is_no_market(extra):
    file = read({"Gold": GOLD, "Extra": extra, "Oil": OIL})
    assert closes(file) == {"Gold": list(GOLD), "Oil": list(OIL)}
    assert "Extra" in file.account.left_out[0]


def test_a_unit_beside_one_rate_is_left_out_but_a_peg_among_several_stays():
    assert list(read({"nominal": 1, "rate": GOLD}).series) == ["rate"]
    assert list(read({"EUR": 1, "USD": GOLD, "AED": GOLD * 3.67}).series) == ["EUR", "USD", "AED"]


def test_a_multiple_of_the_price_is_no_market():
    file = read({"Price": GOLD, "Cap": GOLD * 3051, "Shares": 3051})
    assert closes(file) == {"X": list(GOLD)}
    assert "Cap left out" in file.account.warnings[0]


def test_what_stands_beside_a_price_and_its_return_is_asked_about():
    columns = {"Price": GOLD, "Return": RETURNS, "Risk": OIL / 5000}
    with pytest.raises(AmbiguousFileError, match="one of: Price, Risk"):
        read(columns)
    assert closes(read(columns, columns=("Price",))) == {"X": list(GOLD)}


def test_markets_beside_a_price_and_its_named_change_stay():
    file = read({"Price": GOLD, "Change": RETURNS, "Oil": OIL, "Tin": OIL[::-1]})
    assert list(file.series) == ["Price", "Oil", "Tin"]


def test_a_cyrillic_code_page_is_known_by_a_header_or_else_offered():
    rows = "".join(f"{day:%d.%m.%Y};{x}\n" for day, x in zip(DAYS, GOLD, strict=True))
    assert list(read_prices(f"Дата;Цена\n{rows}".encode("cp1251"), "X.csv").series) == ["Цена"]
    content = f"Date;Лукойл\n{rows}".encode("cp1251")
    with pytest.raises(AmbiguousFileError, match="Лукойл in cp1251"):
        read_prices(content, "X.csv")
    assert list(read_prices(content, "X.csv", ReadOptions(encoding="cp1251")).series) == ["Лукойл"]


def test_a_repeated_price_field_belongs_to_the_names_above():
    table = pd.DataFrame(np.c_[GOLD, GOLD * 30, OIL, OIL * 20], columns=["PX_LAST", "CAP"] * 2)
    file = read(table, above=",A US Equity,,B US Equity,\n")
    assert closes(file) == {"A US Equity": list(GOLD), "B US Equity": list(OIL)}


def test_numbered_headers_give_the_adjusted_close():
    assert closes(read({"4. close": OIL, "5. adjusted close": GOLD})) == {"X": list(GOLD)}


@pytest.mark.parametrize(
    "write",
    [
        lambda day: f"{day:%d/%m}/{day.year + 543}",
        lambda day: f"{day.year + 543}-{day:%m-%d}",
        lambda day: f"{day:%Y%m%d} 170000",
        lambda day: f"{day:%Y%m%d}  17:00:00",
        lambda day: day.toordinal() + 366,
    ],
)
def test_buddhist_years_packed_times_and_matlab_days_are_dates(write):
    assert list(read({"Gold": GOLD}, list(map(write, DAYS))).series["Gold"].index) == list(DAYS)


def test_a_day_of_announcement_is_not_taken_for_the_day_of_the_price():
    days = [(DAYS + pd.Timedelta(days=lag)).strftime("%Y%m%d") for lag in (1, 0)]
    table = pd.DataFrame({"code": "F", "ann_date": days[0], "nav_date": days[1], "Fund": GOLD})
    content = table.to_csv(index=False).encode()
    with pytest.raises(AmbiguousFileError, match="date-column"):
        read_prices(content, "X.csv")
    (found,) = read_prices(content, "X.csv", ReadOptions(date_column="nav_date")).series.values()
    assert list(found.index) == list(DAYS)


@pytest.mark.parametrize("seed", range(24))
def test_a_short_file_of_one_instrument_is_never_several_markets_unsaid(seed):
    steps = np.random.default_rng(seed).normal(0, 0.003, 14 * 8)
    path = (50 * np.exp(steps.cumsum())).reshape(14, 8)[:, 2:].round(2)
    bars = {"A": path[:, 0], "B": path.max(axis=1), "C": path.min(axis=1), "D": path[:, -1]}
    with suppress(AmbiguousFileError):  # a question is fair
        file = read(bars, DAYS[:14])
        assert closes(file) == {"X": list(bars["D"])} or "so few rows" in file.account.warnings[0]

"""Known prices, written in vendors' layouts and under headers that say nothing, come back."""

import numpy as np
import pandas as pd
import pytest

from tailrisk_core import TailriskError
from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions


def read(table, index=False, **options):
    text = table if isinstance(table, str) else table.to_csv(index=index)
    return read_prices(text.encode(), "X.csv", ReadOptions(**options))


def bars(seed=0, days=120, code="600901"):
    """One instrument's days, each a random walk that begins near the last close."""
    rng = np.random.default_rng(seed)
    path = 50 * np.exp(rng.normal(0, 0.003, (days + 1) * 26).cumsum()).reshape(-1, 26)[:, 1:]
    close, before = path[1:, -1].round(2), path[:-1, -1].round(2)
    volume = rng.lognormal(14, 0.4, days).round()
    return pd.DataFrame(
        {
            "date": pd.bdate_range("2023-01-02", periods=days).strftime("%Y-%m-%d"),
            "code": code,
            "open": path[1:, 0].round(2),
            "high": path[1:].max(axis=1).round(2),
            "low": path[1:].min(axis=1).round(2),
            "close": close,
            "before": before,
            "volume": volume,
            "amount": (volume * close).round(),
            "cap": (close * 1e6).round(),
            "diff": (close - before).round(2),
            "ret": (close / before - 1).round(6),
            "pct": (100 * (close / before - 1)).round(2),
            "noise": rng.normal(0, 0.01, days).round(6),
            "one": 11,
        }
    )


def headed(table, fields, titles):
    return table[fields.split()].set_axis(titles.split(","), axis=1)


def closes(file):
    return {name: series.tolist() for name, series in file.series.items()}


INVESTING = "date close open high low volume pct"
VENDORS = [
    (INVESTING, "Data,Último,Abertura,Máxima,Mínima,Vol.,Var%", "X"),
    (INVESTING, "Fecha,Último,Apertura,Máximo,Mínimo,Vol.,% var.", "X"),
    (INVESTING, "Дата,Цена,Откр.,Макс.,Мин.,Объём,Изм. %", "X"),
    (INVESTING, "Tarih,Şimdi,Açılış,Yüksek,Düşük,Hac.,Fark %", "X"),
    (INVESTING, "Datum,Zuletzt,Eröffn.,Hoch,Tief,Vol.,+/- %", "X"),
    (INVESTING, "Date,Dernier,Ouv.,Plus Haut,Plus Bas,Vol.,Variation %", "X"),
    (INVESTING, "Ngày,Lần cuối,Mở,Cao,Thấp,KL,% Thay đổi", "X"),
    (INVESTING, "Date,TRDPRC_1,OPEN_PRC,HIGH_1,LOW_1,ACVOL_UNS,PCTCHNG", "X"),
    (INVESTING, "Date,Price Close,Price Open,Price High,Price Low,Volume,%Chg", "X"),
    (INVESTING, "Timestamp,Trade Close,Trade Open,Trade High,Trade Low,Trade Volume,Net", "X"),
    (INVESTING, "Date,A - PRICE,A - OPENING,A - PRICE HIGH,A - PRICE LOW,A - TURNOVER,A - R", "X"),
    ("date open high low close", "日期,開盤指數,最高指數,最低指數,收盤指數", "X"),
    ("code date high low close ret", "Indexcd,Trddt,Hiindex,Loindex,Clsindex,Retindex", "600901"),
    (
        "code date close high low",
        "代码_Stkcd,日期_Date,收盘价(元)_Clpr,最高价_Hipr,最低价_Lopr",
        "600901",
    ),
    (
        "code date one low high close ret noise",
        "PERMNO,date,SHRCD,BIDLO,ASKHI,PRC,RET,vwretd",
        "600901",
    ),
    ("code date volume close high low", "gvkey,datadate,cshtrd,prccd,prchd,prcld", "600901"),
]


@pytest.mark.parametrize(("fields", "titles", "name"), VENDORS)
def test_a_vendors_close_high_and_low_are_found_unasked(fields, titles, name):
    known = bars()
    file = read(headed(known, fields, titles))
    assert closes(file) == {name: known["close"].tolist()}
    assert file.ranges[name].to_numpy().tolist() == known[["high", "low"]].to_numpy().tolist()


@pytest.mark.parametrize("seed", range(30))
def test_the_close_is_found_in_any_order_under_headers_that_say_nothing(seed):
    rng = np.random.default_rng(seed)
    known = bars(seed, int(rng.choice([30, 120, 400])))
    extras = rng.choice(["before", "volume", "amount", "cap", "diff", "pct"], seed % 6, False)
    fields = rng.permutation(["open", "high", "low", "close", *extras])
    table = known[["date", *fields]].set_axis(
        ["date", *(f"F{i}" for i in range(len(fields)))], axis=1
    )
    file = read(table[:: rng.choice([1, -1])].to_csv(index=False, header=seed % 3 > 0))
    assert closes(file) == {"X": known["close"].tolist()}
    assert file.ranges["X"].to_numpy().tolist() == known[["high", "low"]].to_numpy().tolist()
    assert "was read as the close" in file.account.warnings[0]


def test_a_close_that_cannot_be_told_from_the_open_is_asked_for():
    known = bars()
    known["open"] = ((known["high"] + known["low"]) / 2).round(2)
    known["close"] = known["open"] + np.resize([0.02, 0.02, -0.02], len(known))
    table = headed(known, "date open high low close volume", "date,A,B,C,D,E")
    table = table.rename(columns={"D": "D, in yuan"})
    with pytest.raises(AmbiguousFileError, match="B as the high") as asked:
        read(table)
    assert (asked.value.setting, asked.value.choices) == ("columns", ("A", "5"))
    (found,) = read(table, columns=("5",)).series.values()
    assert found.tolist() == pytest.approx(known["close"].tolist())


@pytest.mark.parametrize("seed", range(40))
def test_similar_markets_stay_several(seed):
    """Grades of one commodity: a common walk, fixed premiums and a little noise."""
    rng = np.random.default_rng(seed)
    days, count = int(rng.choice([14, 60, 300])), int(rng.integers(3, 9))
    premiums = rng.choice([-0.02, -0.01, 0, 0, 0.01, 0.02], count)
    noise = rng.normal(0, rng.choice([0.001, 0.004]), (days, count))
    logs = rng.normal(0, 0.015, (days, 1)).cumsum(axis=0) + premiums + noise
    names = ["LOW", "MAX", "PRC", "MO", "KL", "VAR", "RET", "CAO"][:count]
    names = names if count > 4 else list("ABCD")[:count]
    table = pd.DataFrame((rng.choice([70, 3e4]) * np.exp(logs)).round(2), columns=names)
    file = read(table.set_index(bars(days=days)["date"]), index=True)
    assert closes(file) == table.to_dict("list")


@pytest.mark.parametrize("change", ["diff", "ret", "pct"])
def test_a_change_is_no_rival_to_its_price(change):
    known = bars()
    file = read(headed(known, f"date close {change}", "date,Gold,Move"))
    assert closes(file) == {"Gold": known["close"].tolist()}
    assert "Move: the change of Gold" in file.account.left_out


def test_other_returns_beside_a_price_are_still_asked_about():
    with pytest.raises(AmbiguousFileError, match="Move holds returns"):
        read(headed(bars(), "date close noise", "date,Gold,Move"))


def test_a_volume_is_no_market_unless_it_is_asked_for():
    table = headed(bars(), "date close volume", "date,Gold,Lots")
    file = read(table)
    assert list(file.series) == ["Gold"]
    assert "Lots left out" in file.account.warnings[0]
    assert list(read(table, columns=("Gold", "Lots")).series) == ["Gold", "Lots"]


@pytest.mark.parametrize("index", ["none", "running", "restarting", "gapped", "id"])
@pytest.mark.parametrize("titles", ["Stkcd,Trddt,Opnprc,Hiprc,Loprc,Clsprc", "K,T,A,B,C,D"])
def test_a_long_table_is_split_by_its_numeric_codes(titles, index):
    parts = {code: bars(seed, 40, code) for seed, code in enumerate(["000001", "600901"])}
    table = headed(pd.concat(parts.values()), "code date open high low close", titles)
    if index != "restarting":
        table.index = np.arange(80) * (7 if index == "gapped" else 1)
    table.index.name = "id" if index == "id" else None
    found = closes(read(table, index=index != "none"))
    assert found == {code: part["close"].tolist() for code, part in parts.items()}


def test_a_code_is_not_taken_for_a_spreadsheets_date():
    parts = {code: bars(seed, 20, code) for seed, code in enumerate(["40001", "40002"])}
    table = headed(pd.concat(parts.values()), "code one date close", "K,Board,T,Clsprc")
    assert closes(read(table)) == {code: part["close"].tolist() for code, part in parts.items()}


def test_numbers_that_may_be_codes_are_asked_about_and_times_are_not():
    table = headed(pd.concat([bars(0, 9, 1), bars(1, 9, 2)]), "date code close", "date,firm,close")
    with pytest.raises(AmbiguousFileError, match="Set name-column to one of: firm"):
        read(table)
    assert list(read(table, name_column="firm").series) == ["1", "2"]
    with pytest.raises(TailriskError, match="different prices for the same date"):
        read(table.assign(firm=table["firm"] * 100000).rename(columns={"firm": "<TIME>"}))


@pytest.mark.parametrize("code", ["B", "C", ".B", -66, -99, -99.99, -999])
def test_a_code_for_no_return_is_left_out_and_told(code):
    known = bars(days=20)
    table = known[["date", "ret"]].astype(object)
    table.loc[:1, "ret"] = code
    file = read(table, values="simple-returns")
    expected = 100 * known["close"][1:] / known["close"][1]
    assert file.series["ret"].tolist() == pytest.approx(expected.tolist(), abs=1e-3)
    assert f"{code} was read as a code for no value" in file.account.warnings[0]


@pytest.mark.parametrize(("title", "rows"), [("PRC", [4]), ("Gold", [4, 5, 30, 77])])
def test_crsps_minus_sign_marks_an_average_of_bid_and_ask(title, rows):
    known = bars()
    table = headed(known, "date close", f"date,{title}")
    table.loc[rows, title] *= -1
    file = read(table)
    assert closes(file) == {title: known["close"].tolist()}
    assert f"({len(rows)} in all)" in file.account.warnings[0]


@pytest.mark.parametrize(
    "prices",
    [
        [19.87, 19.87, 18.27, -37.63, 10.01, 13.78, 16.5],
        [20.1, 20.2, -20.3, 20.2, 20.4, 20.3],
        [0.03, 0.02, 0.01, -0.01, -0.02, -0.01, 0.01, 0.02, 0.01, -0.01],
        [-90.0, -95.0, -99.0, -97.0, -88.0, -77.0],
    ],
)
def test_a_true_negative_value_stays(prices):
    table = pd.DataFrame({"date": bars(days=len(prices))["date"], "Crude": prices})
    assert closes(read(table, values="prices")) == {"Crude": prices}


def test_crsps_price_is_said_to_be_unadjusted_and_the_advice_works():
    known = bars()
    table = headed(known, "code date close ret", "PERMNO,date,PRC,RET")
    assert "set columns to RET and values to simple-returns" in read(table).account.warnings[0]
    index = read(table, columns=("RET",), values="simple-returns").series["600901"]
    expected = 100 * known["close"] / known["before"][0]
    assert index[1:].tolist() == pytest.approx(expected.tolist(), abs=0.01)


def test_real_bars_are_read_or_asked_about_without_their_headers(shared):
    for path in sorted((shared / "data" / "ohlc").glob("*.csv")):
        known = pd.read_csv(path).dropna().tail(300)
        table = known.set_axis(["date", *"ABCDE"[: known.shape[1] - 1]], axis=1)
        try:
            assert closes(read(table)) == {"X": known["Close"].tolist()}, path.name
        except AmbiguousFileError as asked:
            choices = asked.choices
        else:
            continue
        assert "D" in choices, path.name


def test_prices_stored_in_a_bundle_come_back_whole():
    table = headed(bars(), "date open high low close volume", "date,S0,S1,S2,S3,S4")
    file = read_prices(table.to_parquet(), "prices.parquet", ReadOptions(values="prices"))
    assert closes(file) == table.drop(columns="date").to_dict("list")


def test_series_keep_the_names_that_studies_already_use():
    table = headed(bars(), "code date open close", "Stkcd,Trddt,Opnprc,Clsprc")
    assert list(read(table, columns=("Clsprc",)).series) == ["Clsprc"]
    assert list(read(table[["Trddt", "Clsprc"]]).series) == ["Clsprc"]
    assert list(read(table.rename(columns={"Clsprc": "Close"})).series) == ["X"]

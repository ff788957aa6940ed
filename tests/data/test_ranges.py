"""Highs and lows by every route, against plain pandas on the same numbers."""

import io

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq

from tailrisk_core import Study, load_prices
from tailrisk_core.returns.alignment import study_returns
from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.options import ReadOptions
from tailrisk_data.sources import price_store
from tests.markets import simulated_prices


def bars(seed=0):
    """With a dividend and a split, so that the adjusted close drifts from the traded one."""
    adjusted, rng = simulated_prices(300, 1, seed=seed)["A"], np.random.default_rng(seed)
    close = adjusted * np.repeat([2.1, 1.05, 1], 100)
    high, low = (close * np.exp(sign * rng.uniform(0.001, 0.02, 300)) for sign in (1, -1))
    table = {"Open": low, "High": high, "Low": low, "Close": close, "Adj Close": adjusted}
    return pd.DataFrame(table).round(4).rename_axis("Date")


def scaled(table):
    return table[["High", "Low"]].mul(table["Adj Close"] / table["Close"], axis=0).to_numpy()


def parkinson(table):
    return (100 * np.log(table["High"] / table["Low"]) / np.sqrt(4 * np.log(2))).to_numpy()[1:]


def read(table, **options):
    return read_prices(table.to_csv().encode(), "x.csv", ReadOptions(**options))


def workbook(sheets):
    with pd.ExcelWriter(buffer := io.BytesIO(), engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name)
    return buffer.getvalue()


TWO = {"AAPL": bars(1), "LOW": bars(2)}
BY_TICKER = pd.concat(TWO, axis=1, names=["Ticker", "Price"])
BY_FIELD = BY_TICKER.swaplevel(axis=1).sort_index(axis=1)
LONG = pd.concat(TWO, names=["Ticker"]).sample(frac=1, random_state=0)
LAYOUTS = {
    "yfinance": BY_FIELD.to_csv,
    "by ticker": BY_TICKER.to_csv,
    "long": LONG.to_csv,
    "decimal comma": lambda: LONG.to_csv(sep=";", decimal=","),
    "AAPL.High": BY_TICKER.set_axis(BY_TICKER.columns.map(".".join), axis=1).to_csv,
    "High_AAPL": BY_FIELD.set_axis(BY_FIELD.columns.map("_".join), axis=1).to_csv,
    "blocks": lambda: (
        "AAPL Index,,,,,,LOW Index,,,,,\n"
        + pd.concat([TWO["AAPL"].reset_index(), TWO["LOW"][::-1].reset_index()], axis=1).to_csv(
            index=False
        )
    ),
    "sheets": lambda: workbook(TWO),
    "parquet": BY_FIELD.to_parquet,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_each_series_its_own_scaled_range(layout):
    content = LAYOUTS[layout]()
    file = read_prices(content.encode() if isinstance(content, str) else content, "x")
    assert len(file.series) == 2
    for name, table in TWO.items():
        (found,) = (x for x in file.series if x.startswith(name))
        assert file.series[found].tolist() == table["Adj Close"].tolist()
        assert file.ranges[found].index.equals(file.series[found].index)
        assert file.ranges[found].to_numpy() == pytest.approx(scaled(table), rel=1e-12)


@pytest.mark.parametrize(
    "titles",
    [
        "High Price,Low Price,Close Price",
        "PX_HIGH,PX_LOW,PX_LAST",
        "Hoch,Tief,Schlusskurs",
        "Plus Haut,Plus Bas,Clôture",
        "Máximo,Mínimo,Cierre",
        "Massimo,Minimo,Chiusura",
        "Máxima,Mínima,Fechamento",
        "Hoog,Laag,Slot",
        "Najwyzszy,Najnizszy,Zamkniecie",
        "고가,저가,종가",
        "高値,安値,終値",
        "最高价,最低价,收盘价",
        "adjHigh,adjLow,adjClose",
    ],
)
def test_each_language_has_its_words(titles):
    table = bars()[["High", "Low", "Close"]]
    file = read(table.set_axis(titles.split(","), axis=1))
    assert (file.ranges["x"].to_numpy() == table[["High", "Low"]].to_numpy()).all()


def test_the_range_follows_the_close_that_is_taken():
    table = bars()
    traded = table[["High", "Low"]].to_numpy()
    assert (read(table, columns=("Close",)).ranges["x"].to_numpy() == traded).all()
    assert read(table, columns=("Open",)).ranges == {}
    unscalable = read(table.drop(columns="Close")).ranges["x"].to_numpy()
    assert np.isnan(unscalable[:200]).all()
    assert (unscalable[200:] == traded[200:]).all()


def test_tickers_and_returns_have_no_range():
    table = bars()[["High", "Low", "Close"]]
    wide = read(table.assign(KO=bars(1)["Close"]).set_axis(["MAX", "MIN", "IBM", "KO"], axis=1))
    assert (len(wide.series), wide.ranges) == (4, {})
    returns = read(table.assign(Close=table["Close"].pct_change()), values="simple-returns")
    assert returns.ranges == {}
    assert "Highs and lows" not in returns.account.understood


@pytest.mark.parametrize("bad", ["oops", "0", "", "-3", "1e999", "#N/A", "1,2,3"])
def test_a_bad_high_costs_only_itself(bad, cli, tmp_path):
    table = bars().astype(object)
    table.drop(columns=["High", "Low"]).to_csv(path := tmp_path / "x.csv")
    before = cli("data", "--data", path)
    table.iloc[7, 1] = bad
    table.to_csv(path)
    assert cli("data", "--data", path) == before
    expected = scaled(bars()).copy()
    expected[7, 0] = np.nan
    assert read(table).ranges["x"].to_numpy() == pytest.approx(expected, nan_ok=True)


def test_a_renamed_file_reaches_the_model_as_a_table_in_python_does(cli, tmp_path):
    bars().to_csv(path := tmp_path / "x.csv")
    returns = study_returns(Study(data=path, rename="x=Acme", method="recommended"))
    assert returns.evidence.ranges[:, 0] == pytest.approx(parkinson(bars()))
    given = pd.concat({"Acme": bars()}, axis=1).swaplevel(axis=1)
    assert study_returns(Study(preset="custom", method="recommended"), given) == returns
    assert "Highs and lows: High, Low, scaled" in cli("data", "--data", path, "--explain").err


def test_the_sample_has_those_of_arch():
    returns = study_returns(Study(assets="NASDAQ", method="recommended"))
    assert returns.evidence.ranges[:, 0] == pytest.approx(parkinson(nasdaq.load()))


def test_yahoo_s_are_adjusted_and_stored_and_a_refresh_brings_them(fake_yahoo, monkeypatch):
    study, closes = Study(assets="KOSPI", method="recommended"), fake_yahoo.listed["^KS11"][0]
    price_store.save("^KS11", closes)
    assert any("a refresh brings them" in x for x in study_returns(study).warnings)
    assert study_returns(Study(assets="KOSPI")).warnings == ()
    fresh = study_returns(study, load_prices(study, refresh=True))
    stored = pd.read_parquet(price_store.path_of("^KS11"))
    assert stored[["high", "low"]].to_numpy() == pytest.approx(np.outer(closes, [1.01, 0.98]))
    assert fresh.evidence.ranges == pytest.approx(100 * np.log(1.01 / 0.98) / np.log(16) ** 0.5)
    monkeypatch.setenv("TAILRISK_OFFLINE", "1")
    assert (study_returns(study), fresh.warnings) == (fresh, ())

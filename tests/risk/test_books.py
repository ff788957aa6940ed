"""Holdings, currencies and money, against plain pandas."""

import numpy as np
import pandas as pd
import pytest

from tailrisk_core import (
    Study,
    TailriskError,
    backtest,
    compare_portfolios,
    fit,
    load_prices,
    open_bundle,
    save_bundle,
)
from tailrisk_core.backtesting.finished import finished_runs
from tailrisk_core.study.formats import from_visitor, parse_toml, to_query, to_toml
from tests.markets import simulated_prices

HEAD = "asset,quantity,value,currency\n"
WORLD = HEAD + "SP500,200,,\nDAX,,-600000,\nNIKKEI225,3000,,\nKOSPI,-90000,,\nCASH,250000,,EUR\n"


def closes(shared, folder, name):
    table = pd.read_csv(shared / "data" / folder / f"{name}.csv", index_col=0, parse_dates=True)
    return table["Close"] if "Close" in table else table.iloc[:, 0]


@pytest.fixture
def world(shared):
    files = [shared / "data" / "prices", *sorted((shared / "data" / "fx").glob("*USD*"))]
    files = [x for x in files if x.stem != "USDKRW"]  # the first folder has it too
    return Study(
        data=files, holdings=WORLD, currency="USD", align="every-day", pnl="exact",
        start="2019-01-01", end="2024-12-30", test_start="2024-06-03", draws=2000, refit=50,
    )  # fmt: skip


@pytest.fixture
def abroad():
    """A in dollars, B in pence and C in yen, with rates against the dollar."""
    prices = simulated_prices(420, 5, seed=3)
    return prices.assign(D=prices["D"] / 80).rename(columns={"D": "GBPUSD", "E": "USDJPY"})


ABROAD = Study(currency="USD", currencies="A=USD,B=GBp,C=JPY", window=250, draws=1000)


def test_a_backtests_profit_is_that_of_plain_pandas_to_the_cent(world, shared):
    rates = {
        "SP500": 1.0,
        "DAX": closes(shared, "fx", "EURUSD"),
        "NIKKEI225": 1 / closes(shared, "fx", "USDJPY"),
        "KOSPI": 1 / closes(shared, "prices", "USDKRW"),
    }
    own = pd.concat({x: closes(shared, "prices", x) for x in rates}, axis=1, sort=True)
    days = own.index.union(rates["DAX"].index).union(rates["KOSPI"].index)
    in_dollars = own.reindex(days).ffill() * pd.DataFrame(rates).reindex(days).ffill().assign(
        SP500=1
    )
    in_dollars = in_dollars.assign(CASH=rates["DAX"].reindex(days).ffill())[:"2024-12-30"]
    values = pd.Series({"SP500": 200, "NIKKEI225": 3000, "KOSPI": -90000, "CASH": 250000})
    values = (values * in_dollars.iloc[-1]).fillna({"DAX": -600_000})
    expected = (in_dollars.pct_change() * values).sum(axis=1)

    rows = backtest(world, workers=1).forecasts.query("model == 'study' and level == 0.99")[:-1]
    assert len(rows) > 140
    np.testing.assert_allclose(rows["pnl"], expected[rows["date"]], rtol=0, atol=0.005)
    np.testing.assert_allclose(rows["return"], 100 * rows["pnl"] / values.abs().sum())
    np.testing.assert_allclose(rows["var_money"], rows["var"] * values.abs().sum() / 100)


@pytest.mark.parametrize("changes", [{}, {"pnl": "log"}, {"horizon": 5}, {"hedge": "EUR"}])
def test_the_parts_of_es_sum_to_es_and_each_currency_has_one(world, changes):
    result = fit(world.replace(**changes))
    parts, whole = result.contributions.set_index("asset"), result.portfolio.iloc[-1]
    assert parts["es_part"].sum() == pytest.approx(whole["es"], rel=1e-9)
    assert parts["es_part_money"].sum() == pytest.approx(whole["es_money"], rel=1e-9)
    assert list(parts.index[-3:]) == ["EURUSD", "JPYUSD", "KRWUSD"]
    assert (parts.loc["EURUSD", "es_part"] == 0) == ("hedge" in changes)


def test_money_is_revalued_exactly(real_prices):
    """The values of ../shared/METHODS.md, "Books"."""
    study = Study(data=real_prices, assets="SP500", start="2015-01-01", end="2020-03-16")
    for horizon, expected in ((1, (265_577, 333_231)), (10, (719_195, 828_366))):
        result = fit(study.replace(horizon=horizon))
        found = result.portfolio.iloc[-1][["var_money", "es_money"]]
        assert tuple(found) == pytest.approx(expected, rel=1e-3)
        assert any("pnl='exact'" in warning for warning in result.warnings)
    exact = fit(study.replace(horizon=10, pnl="exact"))
    assert exact.portfolio["es"].iloc[-1] == pytest.approx(82.8366, rel=1e-3)
    assert not any("log returns" in warning for warning in exact.warnings)


def test_an_index_hedged_by_an_inverse_fund_is_flat(real_prices, shared):
    index = closes(shared, "prices", "SP500")["2018":"2020-04-30"]
    prices = pd.DataFrame({"X": index, "Y": (1 - 3 * index.pct_change().fillna(0)).cumprod()})
    study = Study(weights=(0.75, 0.25), test_start="2020-03-02", window=250, draws=1000)
    by_logs = backtest(study, prices, workers=1)
    assert by_logs.forecasts.set_index("date").loc["2020-03-16", "return"].iloc[0] < -1.8
    assert by_logs.forecasts["pnl"].abs().max() < 1e-6
    assert any("more than a tenth" in warning for warning in by_logs.warnings)
    exact = backtest(study.replace(pnl="exact", compare="all"), prices, workers=1)
    assert exact.forecasts["return"].abs().max() < 1e-9
    assert exact.forecasts.query("model == 'historical'")["var"].abs().max() < 1e-9


def test_a_long_position_loses_no_more_than_it_is_worth(prices):
    crashed = prices[["A"]].assign(A=prices["A"] * np.where(np.arange(420) < 410, 1, 0.1))
    study = Study(window=250, draws=1000, horizon=10)
    rows = backtest(study, crashed, workers=1).forecasts.query("model == 'study'")
    assert -1e6 < rows["pnl"].min() < -8.5e5
    assert rows["es_money"].max() < 1e6


def test_a_neutral_book_and_cash(prices):
    neutral = fit(Study(holdings=HEAD + "A,,500,\nB,,-500,\n"), prices)
    with_cash = fit(Study(holdings=HEAD + "A,,200,\nB,,-500,\nCASH,,1000,\nA,,300,\n"), prices)
    assert neutral.assets == ("A", "B")
    a, b = np.expm1(neutral.tomorrow.next_day.scenarios / 100)
    expected = -np.quantile(500 * (a - b), 0.01, method="hazen")
    for result, gross in ((neutral, 1000), (with_cash, 2000)):
        assert result.portfolio["var_money"].iloc[-1] == pytest.approx(expected)
        assert result.book.value == gross


def test_pence_crosses_and_hedges(abroad):
    last = abroad.iloc[-1]
    study = ABROAD.replace(holdings=HEAD + "B,100,,\nC,50,,\n", currencies="B=GBp,C=JPY")
    in_yen = fit(study.replace(currency="JPY"), abroad)
    assert in_yen.assets == ("B", "C", "GBPJPY")
    assert in_yen.book.value == pytest.approx(last.B * last.GBPUSD * last.USDJPY + 50 * last.C)
    hedged = fit(study.replace(hedge="all"), abroad)
    values = np.array([last.B * last.GBPUSD, 50 * last.C / last.USDJPY])
    profit = values @ np.expm1(hedged.tomorrow.next_day.scenarios[:2] / 100)
    assert hedged.portfolio["var_money"][0] == pytest.approx(
        -np.quantile(profit, 0.05, method="hazen")
    )


def test_cash_abroad_is_a_book_too(abroad):
    result = fit(Study(currency="USD", holdings=HEAD + "CASH,1000,,GBP\n"), abroad)
    assert result.assets == ("GBPUSD",)
    assert 0 < result.portfolio["var_money"][0] < 0.1 * result.book.value


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"currencies": "A=USD,B=GBp"}, "currency of C is not known"),
        ({"currencies": "A=USD,B=CHF,C=JPY"}, "rate of CHF in USD is missing"),
        ({"holdings": HEAD + "Z,1,,USD\n"}, "no column Z"),
        ({"holdings": HEAD + "A,1,,\nB,1,,\nC,1,,\n", "currency": ""}, "Choose a base currency"),
        ({"holdings": HEAD + "CASH,5,,USD\n", "currencies": ()}, "all cash"),
        ({"hedge": "EUR"}, "EUR cannot be hedged"),
        ({"currency": "dollars"}, "no currency code"),
        ({"holdings": HEAD + "A,1,,\n", "weights": (1,)}, "not both"),
    ],
)
def test_nothing_is_assumed(abroad, changes, cause):
    with pytest.raises(TailriskError, match=cause):
        fit(ABROAD.replace(**changes), abroad)


def test_yahoo_gives_currencies_and_rates(fake_yahoo):
    fake_yahoo.listed["KRW=X"] = (
        1000 + 0 * fake_yahoo.listed["^KS11"][0].cumsum(),
        "Europe/London",
    )
    fake_yahoo.listed["GBPUSD=X"] = (fake_yahoo.listed["^GSPC"][0] / 80, "Europe/London")
    fake_yahoo.listed["BP.L"] = fake_yahoo.listed["^KS11"]
    fake_yahoo.currencies = {"BP.L": "GBp", "^KS11": "KRW"}
    study = Study(holdings=HEAD + "BP.L,10,,\nKOSPI,1,,\n", currency="USD")
    prices = load_prices(study)
    assert prices.attrs["currencies"]["BP.L"] == "GBp"
    assert list(prices) == ["BP.L", "KOSPI", "GBPUSD", "KRWUSD"]
    assert prices["KRWUSD"].tolist() == pytest.approx([0.001] * 400)


def test_replay_and_what_if(real_prices, shared):
    holdings = HEAD + "SP500,,1000,USD\nGOLD,,-400,USD\n"
    result = fit(Study(data=real_prices, holdings=holdings, start="2016-01-01", end="2023-12-31"))
    prices = pd.concat({x: closes(shared, "prices", x) for x in result.assets}, axis=1, sort=True)
    prices, values = prices["2016":"2023"].ffill(), [1000, -400]
    crises = result.replay.set_index("crisis")
    assert list(crises.index) == ["Covid", "Rate rises"]  # China began before the data
    moves = prices.loc["2020-04-30"] / prices.loc["2020-02-19"] - 1
    assert crises.loc["Covid", "pnl"] == pytest.approx(moves @ values)
    worst = (prices.pct_change() @ values).nsmallest(10)
    assert result.worst_days.set_index("date")["pnl"].to_dict() == pytest.approx(worst.to_dict())

    without_gold = 1000 * np.expm1(result.tomorrow.next_day.scenarios[0] / 100)
    row, now = result.what_if.set_index("position").loc["GOLD"], result.portfolio.iloc[-1]
    assert row["var_money"] == pytest.approx(-np.quantile(without_gold, 0.01, method="hazen"))
    assert row["es_change_money"] == pytest.approx(row["es_money"] - now["es_money"])


def test_holdings_travel_in_studies_and_bundles_but_not_in_links(abroad, tmp_path, monkeypatch):
    abroad.to_csv(tmp_path / "prices.csv")
    (tmp_path / "book.csv").write_text(HEAD + "A,1.234,,\nB,,-55.5,\nC,9,,\nCASH,700,,JPY\n")
    study = ABROAD.replace(data=tmp_path / "prices.csv", holdings=tmp_path / "book.csv")
    before, race = backtest(study, workers=1), compare_portfolios(study, workers=1)
    save_bundle(study, tmp_path / "x.tailrisk")
    assert "holdings" not in to_query(study) | to_query(before.study)
    with pytest.raises(TailriskError, match="cannot name files"):
        from_visitor({"holdings": str(tmp_path / "book.csv")}, Study())
    (tmp_path / "book.csv").unlink()
    saved = Study(**parse_toml(to_toml(before.study).encode(), "x"))
    assert backtest(saved, workers=1).forecasts.equals(before.forecasts)
    monkeypatch.setenv("TAILRISK_HOME", str(tmp_path / "elsewhere"))
    opened = open_bundle(tmp_path / "x.tailrisk")
    assert finished_runs(opened).backtest.forecasts.equals(before.forecasts)
    assert compare_portfolios(opened, workers=1).difference == race.difference


def test_the_best_weights_count_the_currency_unless_it_is_hedged(abroad):
    shaky = abroad.assign(USDJPY=100 * (abroad["USDJPY"] / 100) ** 4, C=abroad["C"] ** 0.5)
    open_, hedged = (fit(ABROAD.replace(hedge=x), shaky).best_weights for x in ((), "JPY"))
    assert list(open_["asset"]) == ["A", "B", "C"]
    assert hedged["weight"][2] > open_["weight"][2] + 0.3


def test_a_replay_is_the_same_however_a_month_is_dated(shared):
    months = closes(shared, "prices", "SP500")[:"2025"].resample("ME").last().to_frame("X")
    by_first_day = months.set_axis(months.index - pd.offsets.MonthBegin())
    assert fit(Study(), by_first_day).replay.equals(fit(Study(), months).replay)

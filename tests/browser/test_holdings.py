import re

import pytest
from playwright.sync_api import expect

from tailrisk_core import Study, fit
from tests.dashboard import card, choose, go_to, settle
from tests.markets import simulated_prices

BOOK = "Symbol;Quantity;Currency\nA;1200;USD\nB;-700;EUR\nCASH;5000;EUR\n"


def drop(page, *paths):
    files = [{"name": x.name, "mimeType": "text/csv", "buffer": x.read_bytes()} for x in paths]
    page.locator("input[type=file]").first.set_input_files(files)
    settle(page)


@pytest.fixture
def files(tmp_path):
    prices = simulated_prices(400, 3).rename(columns={"C": "EURUSD"})
    prices[["A", "B"]].to_csv(tmp_path / "prices.csv")
    (prices[["EURUSD"]] / 100).to_csv(tmp_path / "rates.csv")
    (tmp_path / "book.csv").write_text(BOOK)
    return [tmp_path / name for name in ("book.csv", "prices.csv", "rates.csv")]


def test_dropped_holdings_and_prices_give_var_in_the_base_currency(page, served, files):
    book, *prices = files
    study = Study(data=prices, holdings=book, currency="USD", method="recommended")
    var = f"{fit(study).portfolio['var_money'].iloc[-1]:,.0f} USD"
    page.goto(f"{served.url}/Portfolio")
    settle(page)
    drop(page, *files)
    expect(page.get_by_text("Choose a base currency")).to_be_visible()
    page.get_by_test_id("stMain").get_by_role("combobox", name="Base currency").click()
    page.get_by_role("option", name="USD", exact=True).click()
    expect(card(page, "VaR 99%")).to_have_text(var)
    expect(page).to_have_url(re.compile("holdings=[0-9a-f]{32}(&|$)"))
    page.get_by_text("Hedge EUR").click()
    expect(card(page, "VaR 99%")).not_to_have_text(var)

    page.goto(f"{served.url}/Data")  # a new visit, with one file at a time
    settle(page)
    drop(page, book)
    expect(page.get_by_role("button", name="Remove the holdings")).to_be_visible()
    drop(page, prices[0])
    choose(page, "Base currency", "USD")
    expect(page.get_by_text("The rate of EUR in USD is missing")).to_be_visible()
    drop(page, prices[1])
    expect(card(page, "Markets")).to_have_text("3")
    go_to(page, "Overview")
    expect(card(page, "VaR 99%")).to_have_text(var)

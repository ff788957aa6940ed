"""Takes the docs' pictures by doing the walk-through's two jobs. It needs the reference prices."""

import io
import re

import pandas as pd
from PIL import Image

from benchmarks.measure import PRICES, empty_store
from tests.dashboard import chromium, go_to, new_page, open_tab, server, settle
from tests.markets import ROOT

FOLDER = ROOT / "docs" / "pictures"
HOLDINGS = """asset,quantity,value,currency
AAPL,3000,,USD
JPM,2500,,USD
TLT,4000,,USD
DAX,,600000,EUR
CAC40,,-200000,EUR
CASH,100000,,EUR
"""
SERIES = (
    *(f"ohlc/{x}" for x in ("AAPL", "JPM", "TLT", "DAX", "CAC40", "VIX", "SP500")),
    "fx/EURUSD",
)


def take(page, name):
    page.mouse.move(0, 0)
    settle(page)
    page.wait_for_timeout(1000)  # for tooltips to fade
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.MEDIANCUT).save(FOLDER / f"{name}.png", optimize=True)


def run_backtest(page):
    page.get_by_role("button", name="Run backtest").click()
    page.get_by_text(re.compile("breached")).first.wait_for()
    settle(page)


def own_files():
    yield "holdings.csv", HOLDINGS
    for series in SERIES:
        path = PRICES.parent / f"{series}.csv"
        yield path.name, pd.read_csv(path, index_col=0).loc["2015":"2024-03-08"].to_csv()


def sample(page, url):
    page.goto(url)
    run_backtest(page)
    take(page, "overview")


def analyst(page, url):
    page.goto(f"{url}/Portfolio")
    settle(page)
    page.locator("input[type=file]").first.set_input_files(
        [{"name": x, "mimeType": "text/csv", "buffer": text.encode()} for x, text in own_files()]
    )
    page.get_by_test_id("stMain").get_by_role("combobox", name="Base currency").click()
    page.get_by_role("option", name="EUR", exact=True).click()
    page.get_by_role("tab", name="Parts of ES").wait_for()
    take(page, "portfolio")
    go_to(page, "Stress")
    take(page, "stress")
    go_to(page, "Backtest")
    run_backtest(page)
    take(page, "backtest")


def student(page, url):
    page.goto(f"{url}/Tails?preset=east-asia")
    for name in ("Tails", "Vine", "Dependence", "Spillover"):
        go_to(page, name)
        if name == "Spillover":
            open_tab(page, "Network")
        take(page, name.lower())


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    with chromium() as browser:
        for job, flags in ((sample, ()), (analyst, ()), (student, ("--data", PRICES))):
            with empty_store() as home, server(home, *flags) as app:
                page = new_page(browser, color_scheme="light")
                job(page, app.url)
                page.context.close()

"""Reading large price files."""

import io

import numpy as np
import pandas as pd

from benchmarks.measure import empty_store, seconds, show, show_machine, watched_command
from tailrisk_data.reading.documents.file import read_prices


def table(series):
    levels = 1500 * np.exp(np.random.default_rng(0).normal(0, 0.01, (6000, series)).cumsum(axis=0))
    days = pd.bdate_range("2000-01-03", periods=6000, name="Date")
    return pd.DataFrame(levels.round(4), days, [f"S{i}" for i in range(series)])


def workbook(prices):
    buffer = io.BytesIO()
    prices.to_excel(buffer)
    return buffer.getvalue()


def european(prices):
    cells = prices.map(lambda x: f"{x:,.2f} €".translate({44: ".", 46: ","}))
    return cells.to_csv(sep=";", date_format="%d.%m.%Y").encode()


def long(prices):
    return prices.stack().rename_axis(["Date", "Ticker"]).rename("Close").to_csv().encode()


if __name__ == "__main__":
    show_machine()
    files = {
        "Wide CSV": table(170).to_csv().encode(),
        "Long CSV": long(table(68)),
        "CSV with decimal commas and currency signs": european(table(130)),
        "Parquet": table(175).to_parquet(),
        "xlsx": workbook(table(200)),
    }
    first = seconds(read_prices, table(1).to_parquet(), "x")
    show("A small file, with the start of the reading process", f"{first:.2f} s")
    for name, content in files.items():
        show(f"{name}, {len(content) / 1e6:.1f} MB", f"{seconds(read_prices, content, 'x'):.2f} s")
    for count in (125, 500):
        with empty_store() as home:
            size = (home / "x.csv").write_bytes(table(count).to_csv().encode())
            took, memory, _ = watched_command("data", "--data", home / "x.csv", "--json")
        show(f"Whole command, {size / 1e6:.1f} MB", f"{took:.1f} s, {memory:.0f} MB")

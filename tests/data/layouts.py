"""Write known prices in a random one of the layouts that vendors use."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import xlwt

WORDS = {  # date, close, open, previous close, a title
    "utf-8": ("Date", "Close", "Open", "Prev Close", "Daily prices"),
    "utf-8-sig": ("날짜", "종가", "시가", "전일종가", "일별 시세"),
    "utf-16": ("DATE", "Adj Close", "Close", "Previous Close", "Export"),
    "utf-16-le": ("Trade Date", "Close Price", "Open Price", "Prev. Close", "Export"),
    "utf-16-be": ("日付", "終値", "始値", "前日終値", "株価"),
    "cp1252": ("Datum", "Schlusskurs", "Eröffnung", "Vortag", "Kurse für Börse"),
    "cp949": ("일자", "종가", "시가", "전일종가", "일별 시세"),
    "cp932": ("日付", "終値", "始値", "前日終値", "株価"),
    "gb18030": ("日期", "收盘价", "开盘价", "前收盘", "历史行情"),
    "cp950": ("日期", "收盤價", "開盤價", "前收盤", "歷史行情"),
}
DATES = [
    *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y"),
    *("%y/%m/%d", "%d-%b-%y", "%b %d, %Y", "%d %B %Y", "%Y%m%d", "serial"),
    *("%Y-%m-%d 00:00:00+09:00", "%Y-%m-%dT23:30:00-05:00"),
]


def known_prices(rng):
    days = pd.bdate_range(f"{rng.integers(1985, 2024)}-{rng.integers(1, 13)}-1", periods=70)
    count = rng.integers(1, 4)
    levels = rng.choice([3, 990, 54_000], count) * np.exp(
        rng.normal(0, 0.01, (70, count)).cumsum(0)
    )
    prices = pd.DataFrame(levels.round(2), days, ["ALPHA", "LOW", "7203.T"][:count])
    return prices.mask(rng.random(prices.shape) < 0.04)


def _rows(prices, shape, words, date, number):
    label, close, other, previous, _ = words
    names, days = list(prices), [(date(day), row) for day, row in prices.iterrows()]

    def fields(x):
        return [number(x + 1), number(x + 2), number(x)]

    if shape == "wide":
        return [[label, *names]], [[day, *map(number, row)] for day, row in days]
    if shape == "long":
        body = [[name, day, *fields(row[name])] for day, row in days for name in names]
        return [["Ticker", label, other, previous, close]], body
    if shape == "blocks":
        head = [
            [x for n in names for x in (f"{n} Index", "", "")],
            [label, "PX_LAST", ""] * len(names),
        ]
        return head, [[x for value in row for x in (day, number(value), "")] for day, row in days]
    body = [[day, *(x for value in row for x in fields(value))] for day, row in days]
    if shape == "compound":
        return [[label, *(f"{n}_{f}" for n in names for f in (other, previous, close))]], body
    tickers = ["Ticker", *np.repeat(names, 3).tolist()]
    return [["Price", *[other, previous, close] * len(names)], tickers, [label]], body


def _workbook(rows, old):
    buffer = io.BytesIO()
    if old:
        book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
        sheet = book.add_sheet("Prices")
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell, *[style] * isinstance(cell, pd.Timestamp))
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


def write(prices, rng):
    """The file's bytes, and a description of it."""
    kind = rng.choice(["text", "text", "text", "xlsx", "xls"])
    shape = rng.choice(["wide", "long", "blocks", "compound", "stacked"])
    encoding, pattern = rng.choice(list(WORDS)), rng.choice(DATES)
    separator, missing = rng.choice(list(",;\t|")), rng.choice(["", "null", "#N/A", ".", "-"])
    group, mark = [("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")][
        rng.integers(6)
    ]
    sign, typed = rng.choice(["{}", "{}", "${}", "{} EUR"]), kind != "text" and rng.random() < 0.7

    def date(day):
        if pattern == "serial":
            return str((day - pd.Timestamp("1899-12-30")).days)
        return day if typed else day.strftime(pattern)

    def number(x):
        if np.isnan(x):
            return str(missing)
        return float(x) if typed else sign.format(f"{x:,.2f}".translate({44: group, 46: mark}))

    head, body = _rows(prices, shape, WORDS[encoding], date, number)
    if rng.random() < 0.5:
        body.reverse()
    body.insert(rng.integers(len(body)), [])
    titles = [[WORDS[encoding][4]], ["Exported", "2024-03-01"], []][: rng.integers(4)]
    rows = [*titles, *head, *body, *[[], ["Source: a vendor, 2024"]][: rng.integers(3)]]
    about = f"{kind} {shape} {encoding} {pattern} {rows[:6]}"
    if kind != "text":
        return _workbook(rows, old=kind == "xls"), about
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding), about

"""Write known prices in a random one of the layouts that vendors use."""

import csv
import io
from typing import NamedTuple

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
SHAPES = ["wide", "long", "blocks", "compound", "stacked"]

# What follows is met less often, and may earn a question.
ODD_DATES = ["seconds", "milliseconds", "era", "%Y|%m|%d", "%Y%m"]
ODD_SHAPES = ["instrument", "opaque", "coded", "indexed"]
BARS = [  # date, open, high, low, close, volume, change
    ("Date", "Open", "High", "Low", "Close", "Volume", "Change %"),
    ("Data", "Abertura", "Máxima", "Mínima", "Último", "Vol.", "Var%"),
    ("Дата", "Откр.", "Макс.", "Мин.", "Цена", "Объём", "Изм. %"),
    ("日期Date", "开盘Open", "最高High", "最低Low", "收盘Close", "成交量Volume", "涨跌幅Change(%)"),
    ("<DTYYYYMMDD>", "<OPEN>", "<HIGH>", "<LOW>", "<CLOSE>", "<VOL>", "<CHG>"),
    ("Exchange Date", "Open", "High", "Low", "Close", "Volume", "%Chg"),
]


class Written(NamedTuple):
    content: bytes
    prices: pd.DataFrame  # what it holds; a series that it does not name is called X
    answers: dict  # the truth, for each setting that the reader could ask for
    about: str


def known_prices(rng, length=70, step="B"):
    first = f"{rng.integers(1985, 2020)}-{rng.integers(1, 13)}-1"
    days = pd.date_range(first, periods=length, freq=step)
    count = rng.integers(1, 4)
    levels = rng.choice([3, 990, 54_000], count) * np.exp(
        rng.normal(0, 0.01, (length, count)).cumsum(0)
    )
    prices = pd.DataFrame(levels.round(2), days, ["ALPHA", "LOW", "7203.T"][:count])
    return prices.mask(rng.random(prices.shape) < 0.04)


def _bars(closes, titles, date, number, rng):
    """One instrument's columns in any order. Also gives the place of the close."""
    closes = closes.dropna()
    opens = (closes.shift().bfill() * rng.normal(1, 0.002, len(closes))).round(2)
    beyond = 0.01 + closes.to_numpy() * rng.exponential(0.004, (2, len(closes)))
    prices = opens, np.maximum(opens, closes) + beyond[0], np.minimum(opens, closes) - beyond[1]
    columns = [list(map(number, x.round(2))) for x in (*prices, closes)]
    columns.append([str(int(x)) for x in rng.lognormal(14, 0.5, len(closes))])
    columns.append(list(map(number, (100 * closes.pct_change().fillna(0)).round(2))))
    order = rng.permutation(len(columns))[: rng.integers(5, 7)].tolist()
    order += [i for i in range(4) if i not in order]
    head = [titles[0], *(titles[i + 1] for i in order)]
    rows = zip(map(date, closes.index), *(columns[i] for i in order), strict=True)
    return [head], list(map(list, rows)), order.index(3) + 1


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
    if shape == "coded":
        body = [[name, day, number(row[name])] for name in names for day, row in days]
        return [["Stkcd", label, close]], body
    if shape == "indexed":
        body = [[name, day, number(row[name])] for day, row in days for name in names]
        return [["", "Symbol", label, close]], [[str(i), *x] for i, x in enumerate(body)]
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


def _workbook(sheets, old):
    buffer = io.BytesIO()
    if old:
        book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell, *[style] * isinstance(cell, pd.Timestamp))
    else:
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def _as_text(day, pattern):
    seconds = int(day.timestamp())
    return {
        "serial": str((day - pd.Timestamp("1899-12-30")).days),
        "seconds": str(seconds),
        "milliseconds": str(1000 * seconds),
        "era": f"{day.year - 1911}/{day:%m/%d}",
    }.get(pattern) or day.strftime(pattern)


def _date_in_three(head, body, column):
    def spread(row, parts):
        return [*row[:column], *parts, *row[column + 1 :]]

    return [spread(head[0], ["Year", "Month", "Day"])], [
        spread(row, row[column].split("|")) for row in body
    ]


def write(rng, awkward=False):
    kind = rng.choice(["text", "text", "text", "xlsx", "xls"])
    shape = rng.choice(SHAPES + ODD_SHAPES * 2 * awkward)
    encoding, pattern = rng.choice(list(WORDS)), rng.choice(DATES + ODD_DATES * 2 * awkward)
    if pattern == "%Y|%m|%d" and shape in ("blocks", "stacked"):
        shape = "wide"
    length = rng.choice([8, 25, 70]) if awkward else 70
    length = max(length, 25 * (shape == "opaque"))  # eight rows cannot show how columns behave
    prices = known_prices(rng, length, "ME" if pattern == "%Y%m" else "B")
    if shape == "coded" and prices.shape[1] == 1:  # a lone series may take the file's name
        shape = "indexed"
    if pattern == "era":  # before 2011 its years have two digits, and pass for ours
        prices.index = pd.bdate_range(f"{rng.integers(2011, 2024)}-3-1", periods=length)
    separator, missing = rng.choice(list(",;\t|")), rng.choice(["", "null", "#N/A", ".", "-"])
    group, mark = [("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")][
        rng.integers(6)
    ]
    sign, typed = rng.choice(["{}", "{}", "${}", "{} EUR"]), kind != "text" and rng.random() < 0.7

    if awkward and rng.random() < 0.15:
        missing = -99.99 if typed else f"-99{mark}99"

    def date(day):
        return day if typed and pattern not in ("serial", *ODD_DATES) else _as_text(day, pattern)

    def number(x):
        if np.isnan(x):
            return missing if isinstance(missing, float) else str(missing)
        return float(x) if typed else sign.format(f"{x:,.2f}".translate({44: group, 46: mark}))

    answers = {"decimal": "point" if mark == "." else "comma", "values": "prices"}
    answers["date_order"] = {"%d": "dmy", "%m": "mdy"}.get(pattern[:2], "ymd")
    date_column = {"long": 1, "coded": 1, "indexed": 2}.get(shape, 0)
    if shape in ("instrument", "opaque"):
        prices = prices.iloc[:, :1].set_axis(["X"], axis=1)
        titles = BARS[rng.integers(len(BARS)) * encoding.startswith("utf")]
        titles = titles if shape == "instrument" else [f"Fld0{i}" for i in rng.permutation(7)]
        head, body, close = _bars(prices["X"], titles, date, number, rng)
        answers["columns"] = (head[0][close],)
    else:
        if shape == "coded":
            prices.columns = ["000777", "600901", "600902"][: prices.shape[1]]
            answers["name_column"] = "Stkcd"
        head, body = _rows(prices, shape, WORDS[encoding], date, number)
    if pattern == "%Y|%m|%d":
        head, body = _date_in_three(head, body, date_column)
    if rng.random() < 0.5:
        body.reverse()
    elif awkward and pattern not in ("serial", "%Y%m%d", *ODD_DATES) and shape != "indexed":
        body = [body[i] for i in rng.permutation(len(body))] if rng.random() < 0.3 else body
    if awkward and shape == "wide" and rng.random() < 0.5:  # only the first table is read
        _, others = _rows(prices + 1, shape, WORDS[encoding], date, number)
        body += [] if pattern == "%Y|%m|%d" else [[], ["Equal weighted"], *head, *others]
    body.insert(rng.integers(min(len(body), length - 1)), [])
    titles = [[WORDS[encoding][4]], ["Exported", "2024-03-01"], []][: rng.integers(4)]
    rows = [*titles, *head, *body, *[[], ["Source: a vendor, 2024"]][: rng.integers(3)]]
    about = f"{kind} {shape} {encoding} {pattern} {length} {rows[:6]}"
    if kind != "text":
        notes = [["Contents"], ["Updated", "2024-03-01"], ["Series", 3], ["Pages", 2]]
        sheets = {"Notes": notes} if awkward and rng.random() < 0.5 else {}
        return Written(_workbook(sheets | {"X": rows}, kind == "xls"), prices, answers, about)
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    answers["encoding"] = encoding.removesuffix("-sig")
    return Written(text.getvalue().encode(encoding), prices, answers, about)

"""Ways to spoil a file: by its bytes, its cells, its settings, or the members of its archive."""

import hashlib
import io
import json
import re
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from tailrisk_core import Study
from tailrisk_engine.jobs import cache

CELLS = [
    *("", " ", "0", "-0", "-1", "1e999", "1e-320", "1e308", "nan", "inf", "-99.99", "5%", "(5)"),
    *("9" * 19, "9" * 400, "9" * 5000, "1,234", "1.234", "1,2.3", "²", "٣", "１２", "€", "5-", "C"),
    *("0000-01-01", "0001-01-01", "9999-12-31", "2024-02-30", "1/2/3", "13/13/13", "00/00/00"),
    *("202401", "20240131", "45322", "1678060800", "1678060800000", "112/03/06", "1 Jan 2020"),
    *("Date", "Close", "Adj Close", "High", "Low", "Open", "Volume", "Ticker", "Return", "Yield"),
    *("year", "month", "day", "asset", "quantity", "value", "currency", "Total", "CASH", "Short"),
    *("GBp", "Value (EUR)", "'", "'%ff", "'%00", '"', "\x00", "\r", "\u2028", "=1", "종가", "#N/A"),
    "x" * 140_000,
]
TOML_VALUES = [
    *("0", "-1", "1", "2", "0.5", "1e308", "1e-320", "nan", "inf", "true", "9" * 30, "9" * 5000),
    *("0x" + "f" * 5000, "[]", "[[]]", "[1]", "[0, 0]", "[1e308, 1e308]", "[nan]", "[{}]", "{}"),
    *("{a = 1}", '[""]', '["="]', '["A=1"]', '["A:"]', '["A:vol=1"]', '["vol=garch"]', '["a|b"]'),
    *("0001-01-01", "9999-12-31", "01/02/2020", "12:00:00", "2020-01-01T01:00:00Z", "[" * 3000),
    *('"a\\u0000b"', '"\\n"', '"asset,value\\nA,1"', '"weekly"', '"monthly"', '"every-day"'),
    *('"recommended"', '"USD"', '"range"'),
    *(json.dumps(cell, ensure_ascii=False) for cell in CELLS),
]
ENCODINGS = ["utf-8"] * 12 + ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp949", "cp932"]


def in_bytes(content, rng):
    start = rng.randrange(len(content) + 1)
    end = start + rng.choice([0, 1, 1, 1, 2, 4, 30, len(content)])
    piece = content[start:end]
    new = [b"", rng.randbytes(len(piece[:30]) or 1), piece[:500] * 3, b"\xff" * len(piece[:8])]
    return content[:start] + rng.choice(new) + content[end:]


def in_cells(text, rng):
    separator = max(",;\t| ", key=text[:3000].count)
    rows = [line.split(separator) for line in text.split("\n")]
    i = rng.randrange(rng.choice([min(len(rows), 4), len(rows)]))  # headers matter most
    j, cell = rng.randrange(len(rows[i])), rng.choice(CELLS)
    match rng.randrange(9):
        case 0:
            rows = rng.choice([rows[: i + 1], rows[i:], rows[:i] + rows[i + 1 :] or [[]]])
        case 1:
            rows[i:i] = rng.choice([rows[:6], [rows[i]] * 3, [[]], [[cell]], rows])
        case 2:
            rows[i:] = [[*row[:j], cell[:400], *row[j + 1 :]] for row in rows[i:]]
        case 3:
            rows = [row[:j] + row[j + 1 :] for row in rows]
        case 4:
            rows = [row + row[j : j + 1] for row in rows]
        case 5:
            rows[i:] = rng.sample(rows[i:], len(rows) - i)
        case 6:
            rows[i][j] += cell
        case _:
            rows[i][j] = cell
    return "\n".join(map(separator.join, rows))


def in_settings(text, rng):
    name = rng.choice([*Study.model_fields, "format", "tail", "self"])
    rest = re.sub(rf"(?ms)^{name} = (\[$.*?^\]|[^\n]*)\n", "", text)
    value = rng.choice(TOML_VALUES)
    return f"{name} = {rng.choice([value, value, f'[{value}]'])}\n{rest}"


def in_xml(text, rng):
    pattern = rng.choice([r'(?<==")[^"]*', r"(?<=>)[^<]+", r"<[^>]*>", r"<row.*?</row>"])
    if not (places := list(re.finditer(pattern, text))):
        return text
    place, other = rng.choice(places), rng.choice(places)[0]
    new = rng.choice([rng.choice(CELLS), rng.choice(CELLS), other, "", "XFD1048576", "A0"])
    return text[: place.start()] + new + text[place.end() :]


def in_text(content, rng, change):
    marked = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        text, encoding = content.decode("utf-16" if marked else "utf-8"), rng.choice(ENCODINGS)
    except UnicodeError:
        text, encoding = content.decode("latin-1"), "latin-1"
    return change(text, rng).encode(encoding, "replace")


def in_frame(content, rng):
    table = pd.read_parquet(io.BytesIO(content))
    column, row = rng.choice(list(table)), rng.randrange(len(table))
    odd = rng.choice([0.0, -1.0, np.nan, np.inf, 1e308, 1e-320, 5.0])
    below = np.arange(len(table)) >= row
    changes = [
        lambda: table.iloc[: rng.choice([0, 1, 2, 30, row])],
        lambda: table.iloc[:: rng.choice([-1, 5, 21, 250])],
        lambda: table.drop(columns=column),
        lambda: table.rename(columns={column: rng.choice([*CELLS, "S0.high", "X0", "EURUSD"])}),
        lambda: table.assign(**{column: table[column].mask(table.index == table.index[row], odd)}),
        lambda: table.assign(**{column: table[column].mask(below, odd)}),
        lambda: table.assign(**{column: [rng.choice([[1], {"a": 1}, b"\xff", True])] * len(table)}),
        lambda: table.reset_index(drop=rng.random() < 0.5),
        lambda: table.set_axis(np.datetime64(rng.choice(["0001", "9999"]), "s") + 86400 * row
                               + 86400 * np.arange(len(table))),
    ]  # fmt: skip
    return rng.choice(changes)().to_parquet()


def in_results(content, rng):
    """A backtest of the study's own model, with a checksum that fits."""
    entry = cache.decode("study", content)
    name = rng.choice(list(entry))
    values = entry.pop(name)
    new = [
        values[1:],
        values.astype(str),
        np.full(values.shape, np.nan),
        np.ones(values.shape, int),
    ]
    return cache.encode("study", entry | rng.choice([{}, *({name: x} for x in new)]))


def in_archive(content, rng):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    central = [name for name in members if re.search("toml|prices|sheet|Strings", name)]
    name = rng.choice([*members, *central * 4])
    if rng.random() < 0.05:
        del members[name]
    elif name.endswith((".toml", ".xml", ".rels")) and rng.random() < 0.9:
        change = in_settings if name.endswith(".toml") else in_xml
        members[name] = change(members[name].decode(), rng).encode()
    else:
        members[name] = mutated(members[name], rng)
    if "inputs.sha256" in members:
        inputs = members.get("study.toml", b"") + members.get("prices.parquet", b"")
        members["inputs.sha256"] = hashlib.sha256(inputs).hexdigest().encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member)  # undated, so that a case repeats
    return buffer.getvalue()


def mutated(content, rng, change=in_cells):
    """One change, mostly to the structure. `change` is the kind for text."""
    if rng.random() < 0.8 and not content.startswith(b"\xd0\xcf"):
        with suppress(Exception):  # an earlier change may have left no structure
            if content.startswith(b"PK"):
                return in_archive(content, rng)
            if content.startswith(b"PAR1"):
                results = b"tailrisk" in pq.read_schema(io.BytesIO(content)).metadata
                return (in_results if results else in_frame)(content, rng)
            return in_text(content, rng, change)
    return in_bytes(content, rng)

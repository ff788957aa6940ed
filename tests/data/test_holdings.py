import io
import random
import struct
from math import isfinite

import pandas as pd
import pytest

from tailrisk_core import load_prices
from tailrisk_core.study import Study
from tailrisk_data.holdings.held import as_csv, holdings_of
from tailrisk_data.holdings.positions import CASH, Holding, looks_like_holdings, read_holdings
from tailrisk_engine.errors import TailriskError


def read(text, encoding="utf-8"):
    return read_holdings(text.encode(encoding), "book.csv")


def units(asset, quantity, currency=""):
    return Holding(asset, quantity, None, currency)


@pytest.mark.parametrize(
    ("text", "encoding", "rows"),
    [
        (
            'My book, today\n\nTICKER,Qty,Ccy\nA,"1,200.5",GBp\nA,(3),GBX\n7203,−4,\nB,5-,\n',
            "utf-16",
            [units("A", 1200.5, "GBp"), units("A", -3, "GBX"), units("7203", -4), units("B", -5)],
        ),
        (
            "Wertpapier;Stück;Kurs;Währung\nSAP;1.200;181,50;EUR\n",
            "cp1252",
            [units("SAP", 1200, "EUR")],
        ),
        ("Titre;Quantité\nOR;1 200,5\n", "cp1252", [units("OR", 1200.5)]),
        ("종목명,종목코드,보유수량\n삼성전자,005930,10\n", "cp949", [units("005930", 10)]),
        ("Symbol\tPosition\tShares\nA\tShort\t5\n", "utf-8", [units("A", -5)]),
        ("asset|units|Long/Short\nA|-5|S\nB|2|Long\n", "utf-8", [units("A", -5), units("B", 2)]),
        (
            "asset,quantity\nCash,1\nCash (EUR),2\nUSD Cash,3\nTotal SA,4\n",
            "utf-8",
            [units(CASH, 1), units(CASH, 2, "EUR"), units(CASH, 3, "USD"), units("Total SA", 4)],
        ),
        (
            "asset,value\nA,-$5.50\nB,($7)\nCash,€9\n",
            "utf-8",
            [Holding("A", None, -5.5), Holding("B", None, -7), units(CASH, 9, "EUR")],
        ),
    ],
)
def test_dialects(text, encoding, rows):
    assert read(text, encoding)[:2] == (tuple(rows), ())
    assert looks_like_holdings(text.encode(encoding))


def test_a_workbook():
    file = io.BytesIO()
    table = pd.DataFrame({"Symbol": [7203, "005930"], "Shares": [1.234, -5]})
    table.to_excel(file, index=False, startrow=2, startcol=1)
    assert read_holdings(file.getvalue(), "x").rows == (units("7203", 1.234), units("005930", -5))


def test_what_is_left_out_or_in_doubt_is_said():
    found = read(
        'Symbol,Shares,Market Value\nA,"1,234",9\nB,2,9\nTotal,,18\nPrices are late, see terms\n'
    )
    left_out, both, doubt = found.warnings
    assert found.rows == (units("A", 1234), units("B", 2))
    assert "line 4 ('Total'), line 5" in left_out
    assert "the quantity is used" in both
    assert "line 2 has '1,234'" in doubt


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("asset,quantity\n", "no position"),
        ("a,b\nA,1\n", "header"),
        ("asset;quantity\nA;998\nB;1.002\n", "line 3 has '1.002'.*decimals or thousands"),
        ("asset,quantity\nA,1,234\n", "line 2 has more cells"),
        ("asset,quantity\nA,NaN\n", "line 2 has 'NaN'"),
        ("asset,quantity\nA,1\nB b,inf\n", "line 3 has 'inf'"),
        ("asset,quantity\nA,1e999\n", "line 2 has '1e999'"),
        ("asset,quantity\nA a,ten\nB,1\n", "line 2 has 'ten'"),
        ("asset,value\nA,5%\n", "line 2 has '5%'"),
        ("asset,quantity\nA,\n", "line 2 has no quantity"),
        ("asset,quantity\nA,1\n,1\n", "line 3 names no asset"),
        ("asset,quantity,ccy\nA,1,Euro\n", "line 2, 'Euro' is no currency"),
        ("asset,quantity,ccy\nA,1,GBP\nA,1,GBp\n", "GBP on line 2 and in GBp on line 3"),
        ("asset,quantity,ccy\nCash (EUR),1,USD\n", "line 2 has cash in both"),
        ("asset,quantity,side\nA,-1,Long\n", "line 2 is long"),
        ("asset,value\nA,$1\nB,€1\n", "€ on line 3"),
        ("asset,Value (000s)\nA,1\n", "scaled"),
        ("asset,Value (EUR),Value (USD)\nA,1,2\n", "could each be the value"),
        ("date,asset,qty\n2024-01-02,A,1\n2024-01-03,A,1\n", "several dates"),
        pytest.param("asset,quantity\n" + "A,1\n" * 2001, "2,000 rows", id="long"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(TailriskError, match=f"book.csv: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    "text", ["asset,value\nA,€5\n", "asset,Value (EUR)\nA,5\n", "asset,value_eur\nA,5\n"]
)
def test_a_marked_value_is_not_taken_for_another_base(text):
    assert holdings_of(Study(holdings=text, currency="EUR"))[:2] == ((Holding("A", None, 5),), ())
    assert "taken to be the base" in holdings_of(Study(holdings=text)).warnings[0]
    with pytest.raises(TailriskError, match=r"Line 2 .* base currency, USD"):
        holdings_of(Study(holdings=text, currency="USD"))


def test_any_rows_survive_being_written():
    draw = random.Random(1)
    pieces = [*",;\"'\t\n\r\0 %=-|Ａé\xa0삼", "Total", "Cash", CASH, "USD ", "%20", "007", "asset"]
    for _ in range(60):
        rows = []
        for _ in range(draw.randint(1, 12)):
            name = "".join(draw.choices(pieces, k=draw.randint(1, 3)))
            number = draw.choice([0.0, 1.234, -1000.0, struct.unpack("d", draw.randbytes(8))[0]])
            amounts = draw.sample([number if isfinite(number) else 1.0, None], 2)
            rows.append(Holding(name, *amounts, draw.choice(["", "GBp"])))
        assert read(as_csv(rows)) == (tuple(rows), (), ())


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\0\1\2",
        b"PK\3\4",
        b"Date,Close\n2024-01-02,1\n",
        b"date,symbol,value\n2024-01-02,A,1\n2024-01-03,A,2\n",
        b"When,symbol,value\n2024-01-02,A,1\n2024-01-03,A,2\n",
    ],
)
def test_other_files_are_no_holdings(content):
    assert not looks_like_holdings(content)


def test_holdings_beside_prices_and_names_that_nearly_match(tmp_path):
    (tmp_path / "prices.csv").write_text("Date,Acme\n2024-01-02,1\n2024-01-03,2\n2024-01-04,3\n")
    (tmp_path / "book.csv").write_text("asset,quantity\nAcme,1\n")
    study = Study(data=(str(tmp_path),), holdings=str(tmp_path / "book.csv"))
    assert list(load_prices(study)) == ["Acme"]
    for held, meant in {"ACME": "Acme", "^GSPC": "SP500", "s&p 500": "SP500"}.items():
        with pytest.raises(TailriskError, match=f"Did you mean {meant}"):
            load_prices(study.model_copy(update={"holdings": f"asset,quantity\n{held},1\n"}))

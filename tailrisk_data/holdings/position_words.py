"""The words of a table of holdings: its headers, totals, sides, cash and currency signs."""

import re

from tailrisk_data.reading.vocabulary import plain
from tailrisk_data.settings.catalogue import CATALOGUE

# Of two columns for one role, the earlier word wins: a symbol before a name.
_HEADERS = {
    "asset": """asset symbol ticker tickersymbol symbole kürzel 티커 종목코드 code instrument
        financialinstrument security stock holding 종목 종목명 자산 銘柄コード 銘柄 name
        securityname wertpapier bezeichnung titre actif libellé nom isin wkn market description""",
    "quantity": """quantity qty shares units sharesheld numberofshares noofshares 수량 보유수량
        잔고수량 주식수 stück stückzahl stücknominal anzahl menge bestand quantité quantite qté
        nombre 数量 保有数量 position pos""",
    "value": """value basevalue marketvalue mktvalue mktval currentvalue positionvalue 평가금액
        평가액 wert marktwert kurswert valeur valeurdemarché valorisation 評価額 exposure amount
        금액 betrag montant""",
    "currency": "currency ccy curr cur currencycode 통화 통화코드 währung waehrung devise 通貨",
    "side": "side longshort ls direction 매매구분 richtung sens",
}
_ROLES = {x: (role, i) for role, text in _HEADERS.items() for i, x in enumerate(text.split())}
SIDES = dict.fromkeys(("long", "l", "buy", "매수", "kauf", "achat"), 1) | dict.fromkeys(
    ("short", "s", "sell", "매도", "공매도", "verkauf", "vente"), -1
)
SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN"),
    "¥": ("JPY", "CNY"),
    "\\": ("KRW", "JPY"),  # in Korean and Japanese code pages
    "kr": ("SEK", "NOK", "DKK"),
    "元": ("CNY", "TWD"),
} | {
    sign: (code,)
    for code, signs in {
        **{"USD": "US$", "CAD": "C$ CA$", "AUD": "A$ AU$", "HKD": "HK$", "SGD": "S$", "BRL": "R$"},
        **{"EUR": "€", "GBP": "£", "KRW": "₩ 원", "JPY": "円", "INR": "₹", "PLN": "zł"},
    }.items()
    for sign in signs.split()
}
_CODES = sorted({x.currency for x in CATALOGUE.values()}.union(*SIGNS.values()))
_SIGN = "|".join(map(re.escape, sorted(SIGNS, key=len, reverse=True)))
MONEY_MARK = re.compile(rf"{_SIGN}|[A-Z]{{0,2}}[$₽₺¢]|GBp|\b[A-Z]{{3}}(?![A-Za-z])|[A-Z]{{3}}$")
_TITLE_MARK = re.compile(
    rf"(?:\b(?:in|en) )?({_SIGN}|(?<=[(\[])[A-Z]{{3}}(?=[)\]])|GBp|GBX"
    rf"|(?i:(?<![a-z])(?:{'|'.join(_CODES)}|local)))(?![A-Za-z])"
)
SCALED = re.compile(r"(?i)000|thousand|million|천|만|tsd|\b(k|m|mm|mn|mio|bn|[kmt](eur|usd))\b")
TOTAL = re.compile(
    r"(?i)((grand|sub|account|portfolio|net|sous)[ -]?)?"
    r"(totals?|sum|summe|zwischensumme|gesamt(summe|wert)?|합\s?계|총\s?계|소\s?계|총합계|合計)"
    r"( (market value|value|portfolio|account|assets|holdings|positions|equities|stocks|bonds|cash"
    rf"|long|short|général|(in )?({'|'.join(_CODES)})))?( ?\(.*\))? ?:?"
)
_CASH = re.compile(
    r"(?:([A-Z]{3})[ _-]+)?"
    r"(?i:cash(?: balance| (?:&|and) cash (?:equivalents|investments))?|현금|예수금|bargeld"
    r"|liquidität|liquidités|espèces)(?:[ _:-]+([A-Z]{3})| ?\(([A-Za-z]{3})\))?"
)


def title_mark(title: str) -> str:
    """The currency in a title such as `Value (EUR)`, or LOCAL."""
    found = _TITLE_MARK.search(title)
    return "" if not found else found[1] if found[1] in (*SIGNS, "GBp") else found[1].upper()


def role_of(title: str) -> tuple[str, int] | None:
    """What the column holds, and its rank among those that could."""
    if "%" in title:
        return None
    priced = _ROLES.get(plain(_TITLE_MARK.sub("", title[:200])))
    return priced if priced and priced[0] == "value" else _ROLES.get(plain(title))


def cash_currency(name: str) -> str | None:
    """None unless the name means cash; empty if it names no currency."""
    found = _CASH.fullmatch(name)
    return next(filter(None, found.groups()), "") if found else None


def currencies_of(mark: str) -> tuple[str, ...]:
    return SIGNS.get(mark, (mark,))

"""The words that head columns, in the languages and vendors' dialects that we read."""

import re
import unicodedata
from enum import IntEnum


class Field(IntEnum):
    """Of a series' fields the highest is taken, and never OTHER."""

    OTHER = 0
    PRICE = 1
    LAST = 2
    CLOSE = 3
    ADJUSTED = 4


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE_WORDS = _words("""
    date dates day datetime time timestamp tradedate tradingdate tradingday observationdate
    pricedate exchangedate asofdate caldt dt datum fecha data jour séance 날짜 일자 일시 기준일
    기준일자 거래일 거래일자 년월일 日付 日付け 年月日 取引日 データ日付 日期 交易日期 交易日
    时间 時間 trddt datadate dlycaldt
""")
NAME_WORDS = _words("""
    ticker tickers symbol symbols name security asset market stock instrument series code ric isin
    tscode tic permno id variable 종목 종목명 종목코드 지수명 銘柄 銘柄名 銘柄コード コード
    代码 代碼 股票代码 证券代码 名称 名稱
""")
_FIELDS = {
    Field.ADJUSTED: """adjclose adjustedclose adjusted closeadj closeadjusted adjustedclosing
        수정종가 수정주가 調整後終値 調整済終値 修正終値 終値調整値 复权收盘价 后复权收盘价
        前复权收盘价 復權收盤價 還原收盤價 调整后收盘价""",
    Field.CLOSE: """close closing closelast pxclose officialclose settle settlement schluss
        schlusskurs clôture cloture cierre chiusura fechamento slot slotkoers zamkniecie 종가 終値
        收盘 收盘价 收盤 收盤價 收市 收市价 收市價""",
    Field.LAST: "last pxlast ltp dernier último ultimo zuletzt letzter 현재가 현재지수 最新价",
    Field.PRICE: "price value level nav kurs cours precio prezzo 가격 지수 価格 基準価額 价格 價格",
    Field.OTHER: """open opening high low volume vol pxopen pxhigh pxlow pxvolume adjopen adjhigh
        adjlow adjvolume change chg pctchg changepercent dividends dividend stocksplits splits
        capitalgains turnover amount vwap openint openinterest bid ask trades marketcap year month
        weekday eröffnung hoch tief volumen ouverture apertura máximo mínimo 시가 고가 저가 거래량
        거래대금 대비 등락률 변동 상장시가총액 시가총액 始値 高値 安値 出来高 売買高 前日比
        开盘 开盘价 開盤 開盤價 最高 最高价 最高價 最低 最低价 最低價 成交量 成交额 成交金额
        涨跌 涨跌额 涨跌幅 换手率""",
}
_FIELD_OF = {word: field for field, words in _FIELDS.items() for word in words.split()}
# Words of one vendor or language. No ticker may be OTHER here, or a wide table would lose it.
_DIALECTS = {
    Field.ADJUSTED: """adjprcwd adjclpr1 复权价1 sdqadjclose 考虑现金红利再投资的收盘价的可比价格
        giáđiềuchỉnh""",
    Field.CLOSE: """clsprc clsindex mclsprc wclsprc idxtrd05 clpr sdqclose prccd prccm dlyclose
        priceclose tradeclose trpriceclose trcloseprice trdprc1 cfclose clspric tddclsprc clsprcidx
        closeindexvalue closingindexvalue закрытие ценазакрытия kapanış kapanışfiyatı đóngcửa
        giáđóngcửa preçodefechamento preciodecierre coursdeclôture penutupan 日收盘价 收盘指数
        收盘点位 收盤指數""",
    Field.LAST: """şimdi lầncuối terakhir ostatnio laatste senaste последняя последн últimopreço
        últimoprecio derniercours letzterkurs lasttraded""",
    Field.PRICE: "prc dlyprc mthprc цена значение preço fiyat giá",
    Field.OTHER: """opnprc hiprc loprc opnindex hiindex loindex oppr hipr lopr dnshrtrd dnvaltrd
        trdvol trdsum idxtrd02 idxtrd03 idxtrd04 openprc bidlo askhi shrout cfacpr cfacshr prcod
        prchd prcld cshtrd ajexdi priceopen pricehigh pricelow tradeopen tradehigh tradelow
        tradevolume high1 low1 acvoluns abertura máxima mínima eröffn plushaut plusbas откр макс мин
        объём объем изм открытие açılış yüksek düşük hacim mở thấp thayđổi 日开盘价 日最高价
        日最低价 開盤指數 最高指數 最低指數 成交股數 成交金額 成交筆數 漲跌價差""",
}
_ANY_FIELD_OF = _FIELD_OF | {w: field for field, words in _DIALECTS.items() for w in words.split()}
CRSP_PRICES = _words("prc altprc dlyprc mthprc")
TIME_WORDS = _words("time hour minute period per heure hora zeit время 时间 時間 시간")
_CODE = re.compile(r"(code|..cd|gvkey|secid|permco|cusip|sedol|код)$|代码|代碼|代號|코드|コード")
# Some of these are no fields, since they can also name a series of a wide table.
_EXTREMES = {
    "high": """high pxhigh highest dayhigh max maximum hoch tageshoch höchst höchstkurs haut
        plushaut máximo maximo máxima máx massimo hoog hoogste najwyzszy najwyższy 고가 최고가 高値
        最高 最高价 最高價 hiprc hiindex hipr idxtrd03 askhi dlyhigh prchd pricehigh tradehigh high1
        sdqhigh макс максимум yüksek cao 日最高价 最高指數""",
    "low": """low pxlow lowest daylow min minimum tief tagestief tiefst tiefstkurs bas plusbas
        mínimo minimo mínima mín laag laagste najnizszy najniższy 저가 최저가 安値 最低 最低价
        最低價 loprc loindex lopr idxtrd04 bidlo dlylow prcld pricelow tradelow low1 sdqlow мин
        минимум düşük thấp 日最低价 最低指數""",
    "adjhigh": "adjhigh adjustedhigh highadj 수정고가 調整後高値",
    "adjlow": "adjlow adjustedlow lowadj 수정저가 調整後安値",
}
_EXTREME_OF = {word: kind for kind, words in _EXTREMES.items() for word in words.split()}
_PREVIOUS = re.compile(
    r"(prev|previous|prior|pre|yest|yesterday|lag|lagged)(days?|s)?(adj|adjusted)?(clos|price|settle)"
    r"|close(prev|lag)|vortag|veille|전일|前日|前收|昨收"
)
CJK_WORDS = frozenset(w for w in (*DATE_WORDS, *_FIELD_OF) if min(w) > "\u2e80")


def plain(header: str) -> str:
    """Lower case, with no bracketed unit and nothing but letters and digits."""
    text = unicodedata.normalize("NFKC", header[:200]).casefold()
    return re.sub(r"[\W_]", "", re.sub(r"(?<=.)[(\[].*?[)\]]", "", text))


def _word(header: str) -> str:
    """A header that names its field in two scripts, as `收盘Close` does, is its Latin half."""
    word = plain(re.sub(r"^\d[a-z]?\. ", "", header))  # numbered, as in `5. adjusted close`
    halves = re.fullmatch(r"([^ -~]+\d?)([a-z][a-z\d]*)|([a-z]+)([^ -~]+)", word)
    if not halves or header.startswith("LOW"):  # the share, as in `LOW_收盘`
        return word
    known = all(half in _ANY_FIELD_OF for half in halves.groups() if half)
    return (halves[2] or halves[3]) if known else word


def field_of(header: str) -> Field | None:
    word = _word(header)
    if _PREVIOUS.search(re.sub(r"[\W_]", "", header[:200].casefold())):
        return Field.OTHER
    if re.search(r"(?i)\(adj", header) and word in _ANY_FIELD_OF:
        return Field.ADJUSTED if _ANY_FIELD_OF[word] else Field.OTHER
    return _ANY_FIELD_OF.get(word, _ANY_FIELD_OF.get(word.removesuffix("price")))


def is_common(header: str) -> bool:
    """Whether a field goes by an everyday word. Any other header, read alone, names its series."""
    word = plain(header)
    known = word in _FIELD_OF or word.removesuffix("price") in _FIELD_OF
    return known or (field_of(header) == Field.OTHER and word not in _ANY_FIELD_OF)


def heads_codes(header: str) -> bool:
    return bool(_CODE.search(plain(header)))


def extreme_of(header: str) -> str | None:
    """`high`, `low`, `adjhigh` or `adjlow`, if the header is one of those."""
    kind = _EXTREME_OF.get(_word(header).removesuffix("price"))
    return f"adj{kind}" if kind in ("high", "low") and re.search(r"(?i)\(adj", header) else kind


def cut_compound(header: str, field_first: bool = False) -> tuple[str, str] | None:
    """The series and field's word in a header like `AAPL.Close` or `('Adj Close', 'AAPL')`."""
    header = re.sub(r"[()']", "", header[:200])
    cuts = [(header[: m.start()], header[m.end() :]) for m in re.finditer(r"[\s._:,|-]+", header)]
    # The longest field comes first, so that "Adj Close" is never taken for "Close".
    for name, word in [cut[::-1] for cut in reversed(cuts)] if field_first else cuts:
        bare = plain(word).removesuffix("price") or "price"
        if name and plain(word) and (bare in _FIELD_OF or _PREVIOUS.match(plain(word))):
            return name, word
    return None


def split_compound(header: str) -> tuple[str, Field] | None:
    if not (cut := cut_compound(header)):
        return None
    field = field_of(cut[1])
    assert field is not None
    return cut[0], field

"""Bytes to text."""

import codecs
import re

from tailrisk_data.reading.options import AmbiguousFileError
from tailrisk_data.reading.vocabulary import CJK_WORDS, field_of
from tailrisk_engine import TailriskError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# For each code page, the national standard inside it and the last lead byte of everyday text.
_EAST_ASIAN = {
    "cp949": ("euc_kr", 0xC8),
    "cp932": ("shift_jis", 0x98),
    "gb18030": ("gb2312", 0xD7),
    "cp950": ("big5", 0xC6),
}
CODE_PAGES = ("cp1252", *_EAST_ASIAN, "euc_jp")
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_CYRILLIC = re.compile(r"[\u0400-\u04ff\xa0«»№]+")


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _is_everyday(runs: list[str], encoding: str) -> bool:
    letters = set("".join(runs))
    if encoding == "cp1252":
        return all(len(run) <= 3 for run in runs) and all(
            letter.isalpha() or letter in "€£¥¢\xa0°§®©™–—‘’“”•·…" for letter in letters
        )
    if encoding not in _EAST_ASIAN:
        return False
    standard, last_lead = _EAST_ASIAN[encoding]
    codes = [letter.encode(standard, "ignore") for letter in letters]
    # One accent or currency sign and the byte after it can pass for one ideograph.
    return max(map(len, runs)) > 1 and all(len(x) == 2 and x[0] <= last_lead for x in codes)


def _code_page(content: bytes) -> str:
    """A known header word decides. Failing that, the one page that gives everyday text does."""
    sample = content[: content.find(b"\n", 20_000) + 1 or None]
    texts = {name: text for name in CODE_PAGES if (text := _decoded(sample, name))}
    runs = {name: _FOREIGN.findall(text) for name, text in texts.items()}
    if sample.isascii():  # the foreign text is in the notes below
        return next((name for name in CODE_PAGES if _decoded(content, name)), "cp1252")
    known = [name for name in texts if CJK_WORDS.intersection(runs[name])]
    cyrillic = _FOREIGN.findall(_decoded(sample, "cp1251") or "")
    if not known and any(len(run) > 3 and field_of(run) is not None for run in cyrillic[:100]):
        return "cp1251"
    likely = known or [name for name in texts if _is_everyday(runs[name], name)]
    if len(likely or texts) == 1:
        return next(iter(likely or texts))
    if not texts:
        raise TailriskError("it is not text in any encoding that we know. Save it as UTF-8.")
    if not likely and cyrillic and all(map(_CYRILLIC.fullmatch, cyrillic)):
        texts, runs = {"cp1251": ""} | texts, runs | {"cp1251": cyrillic}
    readings = "; ".join(f"{runs[name][0][:12]} in {name}" for name in likely or texts)
    raise AmbiguousFileError(f"its encoding is unclear ({readings})", "encoding", list(texts))


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > min(len(content), 4000) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise TailriskError("it is not a CSV, TSV, Excel or Parquet file.")
    return "utf-8" if _decoded(content, "utf-8") is not None else _code_page(content)


def decode(content: bytes, encoding: str) -> tuple[str, str]:
    """The text, and the encoding used."""
    encoding = encoding or _detect(content)
    try:
        return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00"), encoding
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise TailriskError(f"line {line} is not valid {encoding}.") from None

"""Columns of numbers. The decimal mark is decided from the whole file, or asked."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailrisk_data.reading.options import AmbiguousFileError, quoted
from tailrisk_engine import TailriskError
from tailrisk_engine.numerics import Array

_MISSING = (
    r"(?i)^(|null|none|nan|nil|n[./]?[acd]\.?|<na>|n/a n/a|\.+|[-–—]+|#.*|\$\$er.*|missing|holiday"
    r"|closed|no data|휴장|休場|休市|停牌)$"
)
_LETTER_CODE = r"^(\.[A-Z]|[A-EPST])$"  # why a value is missing, as CRSP and SAS write it
CURRENCY = (
    r"[A-Z]{0,2}[$€£¥₩₹₽₺¢]|USD|EUR|GBP|GBp|GBX|JPY|KRW|CNY|RMB|HKD|CHF|CAD|AUD|kr\.?|zł|원|円|元"
)
# Korean and Japanese code pages keep their currency sign where ASCII has the backslash.
_DECORATION = rf"{CURRENCY}|^\\|^\+|%$|^'"
_GROUPING_SPACE = r"(\d)[ '’](\d{3})"
_TIDYING = (
    (_DECORATION, ""),
    (_GROUPING_SPACE, r"\1\2"),
    (_GROUPING_SPACE, r"\1\2"),
    (r"^ *\((.*)\) *$|^ *−(.*)", r"-\1\2"),
    (r"^ *- +", "-"),
)
_AS_GROUPS = r"^-?(\d+|[1-9]\d{0,2}\.\d{3})$"
_MARKS = {"point": (".", ","), "comma": (",", ".")}


def _pattern(decimal: str) -> str:
    mark, group = map(re.escape, _MARKS[decimal])
    grouped = rf"[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}}"
    return rf"^-?((\d+|{grouped})({mark}\d*)?|{mark}\d+)([eE][-+]?\d+)?$"


def looks_like_number(cell: str) -> bool:
    """A number or a mark for a missing one, judged loosely."""
    bare = re.sub(rf"{_DECORATION}|[ '’()−]", "", cell[:60])
    return bool(re.fullmatch(r"-?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?", bare) or is_missing(cell))


def is_missing(cell: str) -> bool:
    return bool(re.match(_MISSING, cell))


def _matches(cells: pa.Array, pattern: str) -> Array:
    return np.asarray(pc.match_substring_regex(cells, pattern))


@dataclass
class NumberColumn:
    title: str
    cells: pa.Array
    lines: Array

    @cached_property
    def _simple(self) -> Array:
        return _matches(self.cells, r"^-?\d+(\.\d+)?$")

    @cached_property
    def missing(self) -> Array:
        return ~self._simple if self._simple.all() else _matches(self.cells, _MISSING)

    @cached_property
    def _is_plain(self) -> bool:
        """The usual case, which needs few patterns and is much quicker."""
        return bool((self._simple | self.missing).all())

    @cached_property
    def lettered(self) -> Array:
        plain = self._simple | self.missing
        return ~plain if plain.all() else _matches(self.cells, _LETTER_CODE)

    @cached_property
    def _bare(self) -> pa.Array:
        bare = self.cells
        for old, new in _TIDYING:
            if self._is_plain or not _matches(bare, r"[^-\d.,]")[~self.missing].any():
                break
            if _matches(bare, old).any():  # a search costs a tenth of a replacement
                bare = pc.utf8_trim_whitespace(pc.replace_substring_regex(bare, old, new))
        return bare

    @cached_property
    def _valid(self) -> dict[str, Array]:
        if self._is_plain:
            return {"point": self._simple, "comma": _matches(self.cells, _AS_GROUPS)}
        return {decimal: _matches(self._bare, _pattern(decimal)) for decimal in _MARKS}

    @property
    def numeric_share(self) -> float:
        """Among the cells that are not missing; NaN if all are."""
        numeric = (self._valid["point"] | self._valid["comma"])[~self.missing]
        return float(numeric.mean()) if len(numeric) else np.nan

    @property
    def in_percent(self) -> bool:
        return not self._is_plain and bool(_matches(self.cells, "%$").any())

    @property
    def needed_decimal(self) -> str:
        """The mark that more of its cells need, if either."""
        if self._is_plain and (self._simple[:50] & ~_matches(self.cells[:50], _AS_GROUPS)).any():
            return "point"
        point, comma = self._valid["point"].sum(), self._valid["comma"].sum()
        return "" if point == comma else "point" if point > comma else "comma"

    @cached_property
    def proven_decimal(self) -> str:
        if self.needed_decimal or not self.unclear_cell:
            return self.needed_decimal
        # 998 and then 1,002: only one reading is free of a thousandfold jump.
        jumps = {}
        for decimal in _MARKS:
            sizes = np.abs(self._read(decimal))
            jumps[decimal] = np.abs(np.diff(np.log(sizes[sizes > 0]))).max(initial=0) > np.log(300)
        return min(jumps, key=jumps.__getitem__) if len(set(jumps.values())) > 1 else ""

    @property
    def unclear_cell(self) -> str:
        marked = _matches(self._bare, "[.,]") & self._valid["point"] & self._valid["comma"]
        return str(self.cells[int(marked.argmax())].as_py()) if marked.any() else ""

    def _read(self, decimal: str) -> Array:
        mark, group = _MARKS[decimal]
        if decimal == "point" and self._is_plain:
            return np.asarray(pc.cast(pc.if_else(self._simple, self.cells, None), pa.float64()))
        bare = pc.replace_substring(pc.replace_substring(self._bare, group, ""), mark, ".")
        return np.asarray(pc.cast(pc.if_else(self._valid[decimal], bare, None), pa.float64()))

    def readable(self, decimal: str) -> Array:
        """NaN for whatever is no number."""
        if decimal == "point":
            with suppress(pa.ArrowInvalid):  # plain numbers need no pattern, which is much quicker
                filled = pc.if_else(pc.equal(self.cells, ""), None, self.cells)
                return np.asarray(pc.cast(filled, pa.float64()))
        return self._read(decimal)

    def values(self, decimal: str) -> Array:
        """NaN where a value is marked as missing. Anything else that is no number is an error."""
        values = self._read(decimal)
        unread = ~np.isfinite(values) & ~self.missing
        if unread.any() and np.isfinite(values).any():
            unread &= ~self.lettered
        for row in np.flatnonzero(unread):
            other = self._valid["point" if decimal == "comma" else "comma"][row]
            raise TailriskError(
                f"line {self.lines[row]} has {quoted(self.cells[int(row)].as_py())} under "
                f"{self.title}, which is not a number"
                + (f" with a decimal {decimal}." if other and np.isnan(values[row]) else ".")
            )
        return values


def decimal_marks(
    columns: list[NumberColumn], others: list[NumberColumn], separator: str
) -> tuple[list[str], str]:
    """Each column's mark, and a note if convention had to decide. `others` are only evidence."""
    marks = [column.proven_decimal for column in columns]
    unclear = [c.unclear_cell for c, mark in zip(columns, marks, strict=True) if not mark]
    example = next(filter(None, unclear), "")
    if not example or (not separator and "," not in example):
        return [mark or "point" for mark in marks], ""
    proven = set(marks) - {""} or {column.proven_decimal for column in others} - {""}
    if len(proven) == 1:
        return [mark or min(proven) for mark in marks], ""
    # Commas separate the cells only where a point is the decimal mark.
    if separator == "comma" or (separator != "semicolon" and "," not in example):
        note = (
            f"{quoted(example)} was read with a comma between thousands" if "," in example else ""
        )
        return [mark or "point" for mark in marks], note
    cause = f"the mark in {quoted(example)} could be a decimal mark or one between thousands"
    raise AmbiguousFileError(cause, "decimal", list(_MARKS))

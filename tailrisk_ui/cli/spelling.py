"""Text for a stream that lacks some of its characters, as redirected output does on Windows."""

import codecs
import io
import sys
import unicodedata

_SPELL_OUT = "tailrisk-spell-out"
_SIGNS = {
    **{"–": "-", "—": "-", "−": "-", "·": "*", "×": "x", "±": "+/-", "²": "^2", "°": " deg"},
    **{"≠": "!=", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "∞": "inf", "✓": "+", "✗": "x"},
    **{"‘": "'", "’": "'", "“": '"', "”": '"', "λ": "lambda", "Λ": "Lambda"},
}


def _in_ascii(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    match unicodedata.name(character, "").split():
        case ["GREEK", size, "LETTER", letter]:
            return letter.lower() if size == "SMALL" else letter.title()
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    # An escape, unlike a question mark, keeps two names in another script apart.
    return bare if bare.isascii() else character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


codecs.register_error(_SPELL_OUT, _spell_out)


def spell_out_what_streams_lack() -> None:
    """JSON is all ASCII and CSV is written as UTF-8 bytes, so neither is touched."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL_OUT)


def as_printed(text: str) -> str:
    """As standard output will have it: for text that is measured, to be aligned or wrapped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL_OUT).decode(encoding)

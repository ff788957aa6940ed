"""Keys of stored results, which outlive the names in the code."""

import hashlib
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

# Part of every result's key. Raise it when a change to the numerics alters any forecast.
NUMERICS_VERSION = 1

Class = TypeVar("Class", bound=type)

_SPELLINGS: dict[type, list[str]] = {}


def stored_as(words: str) -> Callable[[Class], Class]:
    """Fix how a dataclass is written in keys: a word for it, then one for each field, in order.

    Never change the words. Add a new field last, with no word and a default that means what was
    meant before: it then enters a key only where it is set.
    """

    def record(kind: Class) -> Class:
        _SPELLINGS[kind] = words.split()
        return kind

    return record


class _Written(str):
    """The text that stands for a value in keys."""


def written_once(value: object) -> object:
    """Gives the same keys as `value`, and spares writing a large one out for each of them."""
    return _Written(_text(value))


def _text(value: Any) -> str:
    if type(value) is _Written:
        return value
    if hasattr(value, "in_keys"):
        return _text(value.in_keys)
    if isinstance(value, list | tuple):
        items = ", ".join(map(_text, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if value is None or type(value) in (bool, int, float, str):
        return repr(value)
    name, *words = _SPELLINGS[type(value)]
    parts = [
        f"{words[i] if i < len(words) else i}={_text(getattr(value, field.name))}"
        for i, field in enumerate(fields(value))
        if i < len(words) or getattr(value, field.name) != field.default
    ]
    return f"{name}({', '.join(parts)})"


def content_key(*contents: object) -> str:
    return hashlib.sha256(_text(contents).encode()).hexdigest()[:32]

"""Tell what a forecast merely does without from what may be wrong with it."""

from collections.abc import Iterable

_DONE_WITHOUT = ("There are no recent highs and lows ", "The signal ")


def notes_and_warnings(messages: Iterable[str]) -> tuple[list[str], list[str]]:
    """Each as a whole sentence."""
    sentences = [f"{message.rstrip('.')}." for message in messages]
    notes = [x for x in sentences if x.startswith(_DONE_WITHOUT)]
    return notes, [x for x in sentences if x not in notes]

"""Tell what a forecast merely does without from what may be wrong with it."""

import re
from collections.abc import Iterable

_DONE_WITHOUT = re.compile(
    "^There are no recent highs and lows |^The signal | stored without highs"
)


def notes_and_warnings(messages: Iterable[str]) -> tuple[list[str], list[str]]:
    """Each as a whole sentence."""
    sentences = [f"{message.rstrip('.')}." for message in messages]
    notes = [x for x in sentences if _DONE_WITHOUT.search(x)]
    return notes, [x for x in sentences if x not in notes]

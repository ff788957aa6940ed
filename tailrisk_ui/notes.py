"""Tell what a forecast merely does without from what may be wrong with it."""

import re
from collections.abc import Iterable

_DONE_WITHOUT = re.compile(
    "^There are no recent highs and lows |^The signal | stored without highs|^Taken as changes"
)
_NOT_TOMORROW = re.compile("the forecast covers its whole move|so the study ends there")


def of_ended_prices(messages: Iterable[str]) -> list[str]:
    """Those that say a forecast is not for the next day, and so belong beside every forecast."""
    return [x for x in messages if _NOT_TOMORROW.search(x)]


def notes_and_warnings(messages: Iterable[str]) -> tuple[list[str], list[str]]:
    """Each as a whole sentence."""
    sentences = [f"{message.rstrip('.')}." for message in (getattr(x, "text", x) for x in messages)]
    notes = [x for x in sentences if _DONE_WITHOUT.search(x)]
    return notes, [x for x in sentences if x not in notes]

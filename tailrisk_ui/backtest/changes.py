"""What has changed since a backtest was run, in words."""

from collections.abc import Iterator

from tailrisk_core import Study
from tailrisk_ui.backtest.names import model_in_sentence
from tailrisk_ui.setting_words import METHOD_NAMES, UNSHOWN, title_of, value_text
from tailrisk_ui.units import listing


def _added_and_removed(old: list[str], new: list[str]) -> str:
    added, removed = [x for x in new if x not in old], [x for x in old if x not in new]
    moves = [f"{verb} {listing(x)}" for verb, x in (("added", added), ("removed", removed)) if x]
    return ", ".join(moves) or "in another order"


def _changes(old: Study, new: Study, period: str) -> Iterator[str]:
    """Another method counts as one change, whatever defaults it brings."""
    defaults = old
    if old.method != new.method:
        yield f"Method (now {METHOD_NAMES[new.method]})"
        defaults = old.replace(method=new.method)
    for name, value in new:
        before = getattr(old, name)
        if name == "data_digest" or value in (before, getattr(defaults, name)):
            continue
        if name in UNSHOWN:
            yield UNSHOWN[name]
        elif name == "compare":
            rivals = ([model_in_sentence(x) for x in names] for names in (before, value))
            yield f"Rivals ({_added_and_removed(*rivals)})"
        elif name in ("assets", "tickers") and before and value:
            yield f"{title_of(name, period)} ({_added_and_removed(list(before), list(value))})"
        else:
            yield f"{title_of(name, period)} (was {value_text(before)}, now {value_text(value)})"


def describe_changes(old: Study, new: Study, period: str) -> str:
    """The same settings give another backtest only on other prices."""
    return "; ".join(dict.fromkeys(_changes(old, new, period))) or "the prices"

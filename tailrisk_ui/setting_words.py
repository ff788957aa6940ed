"""A study's settings, as people read them."""

from collections.abc import Mapping
from typing import Any

from tailrisk_core import Study
from tailrisk_data import as_text
from tailrisk_ui.view import in_period

# Their values are paths, keys or positions, which no page should print.
UNSHOWN = {
    "data": "the price files",
    "uploads": "the price files",
    "bundle": "the bundle",
    "holdings": "the holdings",
}
METHOD_NAMES = {"classic": "the papers' method", "recommended": "the recommended method"}
_LONGEST_VALUE = 60


def title_of(name: str, period: str) -> str:
    return in_period(Study.model_fields[name].title or name, period)


def value_text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    text = ", ".join(map(as_text, value)) if isinstance(value, tuple) else as_text(value)
    if len(text) > _LONGEST_VALUE:
        return f"{text[:_LONGEST_VALUE]}…"
    return text or "not set"


def describe_settings(settings: Mapping[str, Any], period: str) -> str:
    return "; ".join(f"{title_of(name, period)}: {value_text(x)}" for name, x in settings.items())


def own_settings(study: Study, period: str) -> list[str]:
    """The method, and the settings that depart from it and from the preset."""
    unsaid = ("preset", "method", "assets", "tickers", "data_digest", *UNSHOWN)
    departures = {name: x for name, x in study.departures().items() if name not in unsaid}
    said = (f"{title_of(name, period)}: {value_text(x)}" for name, x in departures.items())
    return [METHOD_NAMES[study.method], *said]

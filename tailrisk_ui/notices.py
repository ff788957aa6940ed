"""Notices as the command line, JSON and reports word them. A page's are in `web/notices.py`."""

import shlex
from collections.abc import Iterable
from typing import Any

from tailrisk_core import TailriskError
from tailrisk_data import as_text
from tailrisk_engine import MendableError, Notice, Remedy, Severity, gravest_first

GRAVE_LABEL = "Serious"  # so that no reader needs a colour to tell


def sentence(notice: Notice) -> str:
    return f"{notice.text.rstrip('.')}."


def _flag(setting: str, value: Any) -> str:
    name = setting.replace("_", "-")
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    return f"--{name} {shlex.quote(as_text(value))}"


def flags(remedy: Remedy) -> str:
    return " ".join(_flag(setting, value) for setting, value in remedy.settings.items())


def for_terminal(notice: Notice) -> str:
    if not notice.remedy:
        return notice.text
    return f"{sentence(notice)} {notice.remedy.label}: {flags(notice.remedy)}"


def error_for_terminal(error: TailriskError) -> str:
    remedies = error.remedies.items() if isinstance(error, MendableError) else ()
    return " ".join([str(error), *(f"{x}: {flags(Remedy(x, to))}" for x, to in remedies)])


def for_report(notice: Notice) -> str:
    """Its reader has neither flags nor buttons."""
    text = sentence(notice)
    if notice.severity is Severity.GRAVE:
        text = f"{GRAVE_LABEL}: {text}"
    return f"{text} Remedy: {notice.remedy.label}." if notice.remedy else text


def _remedy_as_json(remedy: Remedy) -> dict[str, Any]:
    settings = {name: as_text(value) for name, value in remedy.settings.items()}
    return {"label": remedy.label, "settings": settings, "flags": flags(remedy)}


def as_json(notices: Iterable[Notice]) -> list[dict[str, Any]]:
    return [
        {
            "kind": notice.kind.name.lower(),
            "severity": notice.severity.name.lower(),
            "text": notice.text,
            "series": list(notice.series),
            "remedy": _remedy_as_json(notice.remedy) if notice.remedy else None,
        }
        for notice in gravest_first(notices)
    ]

"""What a reader must know beside a figure. A notice is a value, so no code reads its words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from typing import Any


class Severity(IntEnum):
    NOTE = 1  # the figure merely does without something
    WARNING = 2  # it is less sure than usual
    GRAVE = 3  # it may be wrong, or not be what it seems


class Kind(Enum):
    # Of the data
    DATA = auto()
    # Of the fits
    FALLBACK = auto()
    THIN_TAIL = auto()
    SIMPLIFIED_VINE = auto()
    # Of the portfolio's figures
    NO_PORTFOLIO = auto()
    FEW_SCENARIOS = auto()
    NOISY_ES = auto()
    LOG_SUM = auto()
    RARE_STRESS = auto()
    # Of long runs
    LATE_TEST = auto()
    UNTESTED_HORIZON = auto()
    OUTDATED_RESULTS = auto()
    FLAGGED_DAYS = auto()
    NOT_STORED = auto()


@dataclass(frozen=True)
class Remedy:
    """Each interface words it its own way: as a flag, a keyword or a button."""

    label: str  # what it does, as a button would say it
    settings: Mapping[str, Any] = field(hash=False)


@dataclass(frozen=True)
class Notice:
    kind: Kind
    text: str  # the cause, without a full stop
    series: tuple[str, ...] = ()  # those that it concerns; none means all
    severity: Severity = Severity.WARNING
    remedy: Remedy | None = None


def gravest_first(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each once. Those that are equally grave keep their order."""
    return tuple(sorted(dict.fromkeys(notices), key=lambda notice: -notice.severity))


def concerning(series: str, notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(x for x in notices if not x.series or series in x.series)


def as_warnings(notices: Iterable[Notice]) -> tuple[str, ...]:
    """The text that a result's `warnings` holds."""
    return tuple(notice.text for notice in notices)

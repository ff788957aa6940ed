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
    # Of where the prices came from
    READING = auto()
    FILLED_WEEKENDS = auto()
    AMBIGUOUS_NAME = auto()
    OLD_DOWNLOAD = auto()
    FAILED_REFRESH = auto()
    OTHER_PRICES = auto()
    LEFT_OUT = auto()
    IDLE_SETTING = auto()
    CALLERS_OWN = auto()
    # Of the prices themselves
    IMPOSSIBLE_PRICE = auto()
    PRICE_JUMP = auto()
    PRICE_GAP = auto()
    STALE_PRICE = auto()
    YIELD_AS_PRICE = auto()
    TAKEN_AS_CHANGES = auto()
    # Of lining them up
    ENDED_MARKET = auto()
    LATE_START = auto()
    LATER_PRICES_UNUSED = auto()
    COARSE_SERIES = auto()
    UNSHARED_DATES = auto()
    # Of highs, lows and signals
    MISSING_RANGES = auto()
    STORED_WITHOUT_RANGES = auto()
    MISSING_SIGNAL = auto()
    BAD_SIGNAL = auto()
    UNUSED_SIGNALS = auto()
    # Of the holdings
    HOLDINGS = auto()
    ASSUMED_CURRENCY = auto()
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
    FAILED_STRESS = auto()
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

    def as_keywords(self) -> str:
        """For a caller in Python."""
        keywords = ", ".join(f"{name}={value!r}" for name, value in self.settings.items())
        return f"{self.label}: {keywords}"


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


# Nobody could guess these remedies' values. The text of any other kind says enough.
_WITH_KEYWORDS = (Kind.AMBIGUOUS_NAME, Kind.YIELD_AS_PRICE, Kind.LOG_SUM)


def _as_warning(notice: Notice) -> str:
    if notice.remedy and notice.kind in _WITH_KEYWORDS:
        return f"{notice.text}. {notice.remedy.as_keywords()}"
    return notice.text


def as_warnings(notices: Iterable[Notice]) -> tuple[str, ...]:
    """The text that a result's `warnings` holds."""
    return tuple(map(_as_warning, notices))

import re
from contextlib import suppress
from datetime import date
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from tailrisk_data.settings.base import OPTIONAL, Names, Settings, Texts, setting
from tailrisk_data.settings.catalogue import PRESET_MARKETS
from tailrisk_engine import TailriskError

Day = Annotated[date | None, OPTIONAL]

_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS", "USX": "USD"}

READING_CHOICES = {
    "encoding": (
        *("utf-8", "utf-16", "utf-16-le", "utf-16-be"),
        *("cp1252", "cp1251", "cp949", "cp932", "gb18030", "cp950", "euc_jp"),
    ),
    "separator": ("comma", "semicolon", "tab", "pipe", "space"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "values": (
        *("prices", "simple-returns", "simple-percent"),
        *("log-returns", "log-percent", "gross-returns", "changes"),
    ),
}


def _override(title: str, about: str, choices: str = "") -> Any:
    listed = f" One of: {', '.join(READING_CHOICES[choices])}." if choices else ""
    return setting((), title, about + listed)


def major_unit(code: str) -> tuple[str, float]:
    """The currency of a quote, and how much of it one unit is."""
    if minor := _HUNDREDTHS.get(code.strip()) or _HUNDREDTHS.get(code.strip().upper()):
        return minor, 0.01
    if not re.fullmatch("[A-Za-z]{3}", code.strip()):
        raise TailriskError(f"{code[:20]!r} is no currency code, such as USD")
    return code.strip().upper(), 1.0


def is_upload_key(text: str) -> bool:
    return bool(re.fullmatch("[0-9a-f]{32}", text))


def is_path(holdings: str) -> bool:
    """`holdings` is a file's path, an upload's key, or the table itself as lines of CSV."""
    return bool(holdings) and "\n" not in holdings and not is_upload_key(holdings)


def split_ticker(item: str) -> tuple[str, str]:
    """The series' name and Yahoo's symbol."""
    name, colon, symbol = item.rpartition(":")
    return (name if colon else symbol).strip(), symbol.strip()


def split_days(item: str) -> tuple[str, date, date]:
    """The series, first day and last day of `WTI=2020-04-20` or `WTI=2020-04-20..2020-04-21`."""
    name, _, days = item.rpartition("=")
    first, _, last = days.strip().partition("..")
    with suppress(ValueError):
        span = date.fromisoformat(first), date.fromisoformat(last or first)
        if name.strip() and span[0] <= span[1]:
            return name.strip(), *span
    raise ValueError(f"{item[:60]} is not of the form SERIES=YYYY-MM-DD, or SERIES=FIRST..LAST")


class DataSettings(Settings):
    preset: str = setting("sample", "Preset", f"A ready-made study: {', '.join(PRESET_MARKETS)}.")
    method: Literal["classic", "recommended"] = setting(
        "classic",
        "Method",
        "A set of defaults: classic follows the papers; recommended is our best tested forecast.",
    )
    data: tuple[str, ...] = setting(
        (), "Price files", "A price file or a folder of them; repeat for several."
    )
    uploads: Names = setting((), "Uploads", "Keys of files uploaded to the dashboard.")
    tickers: Names = setting(
        (), "Yahoo tickers", "Further series to download from Yahoo, each SYMBOL or NAME:SYMBOL."
    )
    assets: Names = setting((), "Markets", "The markets to study, by name. Default: all.")
    signals: Names = setting(
        (),
        "Signals",
        "Series that inform the forecast and are not held: VIX, SP500, others, or none.",
    )
    start: Day = setting(None, "From", "The first date to use.")
    end: Day = setting(None, "To", "The last date to use.")
    leave_out: Texts = setting(
        (), "{Days} left out", "Prices not to use, as SERIES=YYYY-MM-DD or SERIES=FIRST..LAST."
    )
    keep_weekends: bool = setting(
        False, "Keep filled weekends", "Keep a file's weekend rows that repeat the last price."
    )
    align: Literal["common-dates", "own-calendar", "carry-forward", "every-day"] = setting(
        "common-dates",
        "Alignment",
        "What to do when holidays differ: common-dates takes returns between shared dates; "
        "own-calendar drops the moves on dates not shared; carry-forward repeats the last price; "
        "every-day keeps each market's own {days}, as a desk does.",
    )
    frequency: Literal["daily", "weekly", "monthly"] = setting(
        "daily",
        "Returns",
        "The period of one return. Windows, refits and horizons are counted in it.",
    )
    holdings: str = setting(
        "",
        "Holdings",
        "What you hold: a table with columns asset, quantity or value, and optionally currency.",
        max_length=200_000,
    )
    currency: str = setting(
        "",
        "Base currency",
        "The currency to measure losses in, such as USD. Other currencies' moves count as risk.",
    )
    currencies: Texts = setting(
        (), "Currencies", "The currency of a market's prices, as MARKET=CODE. GBp is pence."
    )
    data_digest: str = setting(
        "", "Data digest", "A checksum of the returns, to warn if they change.", max_length=64
    )
    bundle: str = setting("", "Bundle", "A checksum of the bundle that was opened.", max_length=32)

    encoding: Texts = _override("Encoding", "The encoding of a text file.", "encoding")
    separator: Texts = _override("Separator", "What separates cells.", "separator")
    decimal: Texts = _override("Decimal mark", "The decimal mark.", "decimal")
    date_order: Texts = _override("Date order", "How to read 01/02/2024.", "date_order")
    values: Texts = _override(
        "Values",
        "What the numbers are. Yields and spreads are taken as changes, in their own unit, and "
        "cannot be held; SERIES=changes says so of one series, from any source.",
        "values",
    )
    sheet: Texts = _override("Sheet", "The one sheet of a workbook to read, by name or number.")
    table: Texts = _override("Table", "Which of a file's stacked tables to read, by number.")
    date_column: Texts = _override("Date column", "The column of dates, by header or number.")
    name_column: Texts = _override("Name column", "The column that names a long table's series.")
    columns: Texts = _override("Value columns", "The columns to read, by header or number.")
    rename: Texts = setting((), "Rename", "New names for series, as OLD=NEW or FILE/OLD=NEW.")

    @field_validator("data", mode="before")
    @classmethod
    def _paths_as_text(cls, paths: Any) -> tuple[str, ...]:
        return tuple(map(str, paths if isinstance(paths, list | tuple) else [paths]))

    @field_validator("holdings", mode="before")
    @classmethod
    def _path_as_text(cls, path: Any) -> Any:
        return str(path) if isinstance(path, PurePath) else path

    @field_validator("signals")
    @classmethod
    def _none_is_empty(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if name.lower() != "none")

    @field_validator("currency")
    @classmethod
    def _a_currency(cls, code: str) -> str:
        return code and major_unit(code)[0]

    @field_validator("currencies")
    @classmethod
    def _a_currency_each(cls, items: tuple[str, ...]) -> tuple[str, ...]:
        for name, _, code in (item.rpartition("=") for item in items):
            if not name:
                raise ValueError(f"{code[:60]} is not of the form MARKET=CODE")
            major_unit(code)
        return items

    @field_validator("tickers")
    @classmethod
    def _one_symbol_a_name(cls, items: tuple[str, ...]) -> tuple[str, ...]:
        symbols: dict[str, str] = {}
        for item in items:
            name, symbol = split_ticker(item)
            if not (name and symbol):
                raise ValueError(f"{item[:60]} is not of the form SYMBOL or NAME:SYMBOL")
            if name in symbols:
                raise ValueError(f"{name} is named twice")
            symbols[name] = symbol
        return tuple(x if x == symbol else f"{x}:{symbol}" for x, symbol in symbols.items())

    @field_validator(*READING_CHOICES)
    @classmethod
    def _known_choice(cls, items: tuple[str, ...], about: ValidationInfo) -> tuple[str, ...]:
        choices = READING_CHOICES[about.field_name or ""]
        for item in items:
            if item.rpartition("=")[2] not in choices:
                raise ValueError(f"{item[:60]} is not among {', '.join(choices)}")
        return items

    @field_validator("leave_out")
    @classmethod
    def _days_of_series(cls, items: tuple[str, ...]) -> tuple[str, ...]:
        for item in items:
            split_days(item)
        return tuple(dict.fromkeys(items))

    @field_validator("rename")
    @classmethod
    def _pairs(cls, items: tuple[str, ...]) -> tuple[str, ...]:
        for item in items:
            if "=" not in item.strip("="):
                raise ValueError(f"{item[:60]} is not of the form OLD=NEW")
        return items

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"The start, {self.start}, is after the end, {self.end}")
        return self

    @property
    def symbols(self) -> dict[str, str]:
        """Yahoo's symbol for each series named in `tickers`."""
        return dict(map(split_ticker, self.tickers))

    @property
    def levels_named(self) -> dict[str, str]:
        """`prices` or `changes`, for each series or file that `values` names as such."""
        parts = (item.rpartition("=") for item in self.values)
        return {name: kind for name, _, kind in parts if name and kind in ("prices", "changes")}

    @property
    def bundle_upload(self) -> str | None:
        """A bundle's prices are kept as the study's first upload."""
        return self.uploads[0] if self.bundle and self.uploads else None

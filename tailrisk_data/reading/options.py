"""What a user may tell the reader, what it may ask back, and its limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tailrisk_engine import TailriskError

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_SERIES = 500
MAX_COLUMNS = 10 * MAX_SERIES
MAX_SHEETS = 2 * MAX_SERIES
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for one file. Whatever is empty is worked out from the file."""

    encoding: str = ""
    separator: str = ""
    decimal: str = ""
    date_order: str = ""
    values: str = ""
    sheet: str = ""
    table: str = ""
    date_column: str = ""
    name_column: str = ""
    columns: tuple[str, ...] = ()


class AmbiguousFileError(TailriskError):
    """The file can be read in several ways, and one setting decides between them."""

    def __init__(self, cause: str, setting: str, choices: Sequence[str]) -> None:
        listed = ", ".join([*choices[:12], "…"] if len(choices) > 12 else choices)
        super().__init__(f"{cause}. Set {setting.replace('_', '-')} to one of: {listed}.")
        self.setting, self.choices = setting, tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ("", self.setting, self.choices), {"args": self.args}


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else f"{cell[:39]}…")


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise TailriskError(
            f"it has {columns:,} columns, and a file may hold {MAX_SERIES} series "
            f"in at most {MAX_COLUMNS:,}."
        )
    if rows * columns > MAX_CELLS:
        raise TailriskError(f"it spans more than the limit of {MAX_CELLS:,} cells.")


def check_series_count(count: int) -> None:
    if count > MAX_SERIES:
        raise TailriskError(f"it holds {count:,} series, and the limit is {MAX_SERIES} a file.")

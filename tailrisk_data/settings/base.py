"""What the groups of settings share."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from tailrisk_engine import TailriskError

MAX_ASSETS = 200
DATE_FORM = "write a real date as YYYY-MM-DD, such as 2020-01-31"


def split_list(value: Any) -> Any:
    """Read a comma list. An item that holds a comma is quoted, as in CSV."""
    if isinstance(value, str):
        line = " ".join(value[:100_000].splitlines())
        items = next(csv.reader([line], skipinitialspace=True), [])
        return tuple(item.strip() for item in items if item.strip())
    return value


def as_text(value: Any) -> str:
    if isinstance(value, tuple):
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(value)
        return line.getvalue()
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _blank_is_none(value: Any) -> Any:
    return None if value == "" else value


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(names) > MAX_ASSETS:
        raise ValueError(f"{len(names)} are named, and the limit is {MAX_ASSETS}")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{name} is named twice")
    return names


LIST, OPTIONAL = BeforeValidator(split_list), BeforeValidator(_blank_is_none)
Texts = Annotated[tuple[str, ...], LIST, Field(max_length=1000)]
Names = Annotated[tuple[str, ...], LIST, AfterValidator(_distinct)]


def setting(default: Any, title: str, description: str, **limits: Any) -> Any:
    return Field(default, title=title, description=description, **limits)


class Settings(BaseModel):
    # Only the whole study needs a validator, and building one for each group slows every start.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def positions(names: Iterable[str], assets: tuple[str, ...], where: str) -> tuple[int, ...]:
    for name in names:
        if name not in assets:
            raise TailriskError(
                f"The {where} names {name}, which is not among {', '.join(assets)}."
            )
    return tuple(map(assets.index, names))


def parse_pairs(text: str) -> dict[str, Any]:
    """Settings written as `vol=egarch+tail=0.05`. Within a value, `|` stands for a comma."""
    found = {}
    for pair in re.split("[+ ]+", text.strip()):  # a URL may turn + into a space
        name, equals, value = pair.partition("=")
        if not equals:
            raise TailriskError(f"{pair[:60]!r} is not of the form setting=value.")
        for key in ("lower_tail", "upper_tail") if name == "tail" else [name.replace("-", "_")]:
            found[key] = value.replace("|", ",")
    return found


def explain(error: ValidationError) -> str:
    first = error.errors()[0]
    cause = first["msg"].removeprefix("Value error, ").rstrip(".")
    if not first["loc"]:
        return f"{cause}."
    name = str(first["loc"][0]).replace("_", "-")
    if first["type"] == "extra_forbidden":
        return f"There is no setting named {name}."
    if first["input"] is None or first["type"] == "too_short":
        return f"Bad {name}: it cannot be empty."
    if first["type"] == "value_error":
        return f"Bad {name}: {cause}."
    cause = DATE_FORM if first["type"].startswith("date_") else cause
    return f"Bad {name} {str(first['input'])[:60]!r}: {cause.replace('Input', 'it')}."

"""A study as flat text, for URLs, and as a TOML file.

In both, a bare ticker such as JCI has always meant the catalogue's market, whereas to `Study` it is
the symbol. So the symbol is written as JCI:JCI, and a bare JCI is read as JCI:^JKSE.
"""

import re
import tomllib
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, get_args

import tomli_w

from tailrisk_core.study import Study
from tailrisk_data import (
    AMBIGUOUS,
    CATALOGUE,
    DATE_FORM,
    as_text,
    is_path,
    is_upload_key,
    split_list,
)
from tailrisk_engine import TailriskError

FORMAT = 1
_LARGEST_FILE = 500_000
# A saved study that lacks one of these behaves as its release did, whatever its method is today.
_BEFORE_THEY_WERE_SETTINGS = {"copula": "vine", "tail_prior": False, "pooling": 0.0}


def _for_writing(settings: dict[str, Any]) -> dict[str, Any]:
    if tickers := settings.get("tickers"):
        return settings | {"tickers": tuple(f"{x}:{x}" if x in AMBIGUOUS else x for x in tickers)}
    return settings


def _as_read(settings: Mapping[str, Any]) -> dict[str, Any]:
    tickers = split_list(settings.get("tickers"))
    if not isinstance(tickers, list | tuple):  # none, or for `Study` to refuse
        return dict(settings)
    spelt = [f"{x}:{CATALOGUE[x].ticker}" if str(x) in AMBIGUOUS else x for x in tickers]
    return {**settings, "tickers": spelt}


def to_query(study: Study) -> dict[str, str]:
    """Positions stay out of links, and paths: only whoever starts a server may name its files."""
    settings = _for_writing(study.departures())
    hidden = (
        ("data",) if is_upload_key(study.holdings) or not study.holdings else ("data", "holdings")
    )
    return {name: as_text(value) for name, value in settings.items() if name not in hidden}


def from_visitor(settings: Mapping[str, Any], served: Study) -> Study:
    """A study from a link or an uploaded file."""
    if "data" in settings or is_path(str(settings.get("holdings", ""))):
        raise TailriskError("A link cannot name files on the server. Upload them instead.")
    settings = _as_read(settings)
    if "preset" in settings:
        return Study(**settings, data=served.data)
    return served.replace(**settings)


def on_server(study: Study, served: Study) -> Study:
    """Every study has the server's files, except the sample, whose series they could displace."""
    files = () if study.preset == "sample" != served.preset else served.data
    return study.model_copy(update={"data": files})


def to_toml(study: Study) -> str:
    """Every setting is written, so that the file keeps its meaning if a default changes."""
    settings = {name: "" if value is None else value for name, value in study}
    settings["data"] = [str(Path(path).resolve()) for path in study.data]
    if is_path(study.holdings):
        settings["holdings"] = str(Path(study.holdings).resolve())
    return tomli_w.dumps({"format": FORMAT} | _for_writing(settings), multiline_strings=True)


def check_study_size(content: bytes, file_name: str) -> None:
    if len(content) > _LARGEST_FILE:
        raise TailriskError(f"{file_name} is far too large to be a TOML study.")


def _check_date(text: str, error: Exception, file_name: str) -> None:
    """TOML's own words for a date that it cannot parse say nothing of dates."""
    lines, place = text.split("\n"), re.search(r"at line (\d+)", str(error))
    number = int(place[1]) if place else len(lines)
    name, _, value = (x.strip() for x in lines[number - 1].partition("#")[0].partition("="))
    field = Study.model_fields.get(name.replace("-", "_"))
    if field and date in get_args(field.annotation) and "overwrite" not in str(error):
        raise TailriskError(
            f"Bad {name} {value[:60]!r} on line {number} of {file_name}: {DATE_FORM}."
        ) from None


def parse_toml(content: bytes, file_name: str) -> dict[str, Any]:
    """Of UTF-8, as Tailrisk writes it. `data.study_file` opens what a user may have edited."""
    check_study_size(content, file_name)
    try:
        settings = tomllib.loads(text := content.decode("utf-8-sig"))
        repr(settings)  # fails here, and in no later message, on thousands of hexadecimal digits
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        if isinstance(error, tomllib.TOMLDecodeError):
            _check_date(text, error, file_name)
        raise TailriskError(f"{file_name} is not a TOML study: {error}.") from None
    except ValueError:
        raise TailriskError(f"{file_name} has a number with far too many digits.") from None
    earlier = _BEFORE_THEY_WERE_SETTINGS if "format" in settings else {}
    if (version := settings.pop("format", FORMAT)) != FORMAT:
        raise TailriskError(f"{file_name} has format {version}; a newer Tailrisk is needed.")
    return _as_read(earlier | {name.replace("-", "_"): value for name, value in settings.items()})

"""Open a study file that an editor may have saved, in any encoding that a price file can have."""

import locale
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tailrisk_core.study import Study
from tailrisk_core.study.formats import check_study_size, from_visitor, parse_toml
from tailrisk_data import AmbiguousFileError, decode, is_path, local_sources
from tailrisk_engine import TailriskError

Settings = dict[str, Any]


def _texts(content: bytes, file_name: str) -> dict[str, str]:
    """By encoding: the one that the reader finds, or all that it cannot tell apart."""
    encodings: tuple[str, ...]
    try:
        text, encoding = decode(content, "")
    except AmbiguousFileError as question:
        encodings = question.choices
    except TailriskError:  # UTF-16 with no mark may have too few Latin letters to be spotted
        encodings = ("utf-16-le", "utf-16-be") * (b"=\x00" in content)
    else:
        return {encoding: text}
    texts = {}
    for encoding in encodings:
        with suppress(TailriskError):
            texts[encoding] = decode(content, encoding)[0]
    if not texts:
        raise TailriskError(f"{file_name} is not a TOML study: it is not text. Save it as UTF-8.")
    return texts


def _readings(content: bytes, file_name: str) -> dict[str, Settings]:
    check_study_size(content, file_name)
    readings, errors = {}, []
    for encoding, text in _texts(content, file_name).items():
        if all(line.strip()[:1] in ("", "#") for line in text.split("\n")):
            raise TailriskError(f'{file_name} is empty. A study has lines such as vol = "gjr".')
        try:
            readings[encoding] = parse_toml(text.encode(), file_name)
        except TailriskError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    return readings


def _names_exist(settings: Settings, as_study: Callable[[Settings], Study]) -> bool:
    try:
        study = as_study(settings)
        foreign = {name for name in study.assets if not name.isascii()}
        held = not is_path(study.holdings) or Path(study.holdings).exists()
        return held and foreign <= set(local_sources(study))
    except (TailriskError, OSError):
        return False


def _settings(content: bytes, file_name: str, as_study: Callable[[Settings], Study]) -> Settings:
    """Code pages that differ only in the comments agree. Else the files and series named decide."""
    readings = _readings(content, file_name)
    if len(set(map(repr, readings.values()))) == 1:
        return next(iter(readings.values()))
    found = {k: x for k, x in readings.items() if _names_exist(x, as_study)} or readings
    hinted = {k: x for k, x in found.items() if k in f"{x.get('encoding')} {locale.getencoding()}"}
    for kept in (found, hinted):
        if len(set(map(repr, kept.values()))) == 1:
            return next(iter(kept.values()))
    words = {k: re.findall(r"[^\x00-\x7f]{1,12}", repr(x)) for k, x in found.items()}
    examples = "; ".join(f"{x[0]} in {encoding}" for encoding, x in words.items() if x)
    raise TailriskError(f"The encoding of {file_name} is unclear ({examples}). Save it as UTF-8.")


def _beside(folder: Path, settings: Settings) -> Settings:
    placed = dict(settings)
    if "data" in settings:
        paths = settings["data"] if isinstance(settings["data"], list) else [settings["data"]]
        placed["data"] = [folder / str(name) for name in paths]
    if is_path(holdings := str(settings.get("holdings", ""))):
        placed["holdings"] = folder / holdings
    return placed


def read_settings(path: Path, flags: Mapping[str, Any] | None = None) -> Settings:
    """Its files are found relative to it. `flags` only help to tell its encoding."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise TailriskError(f"Could not read {path}: {error.strerror}.") from None

    def as_study(settings: Settings) -> Study:
        return Study(**_beside(path.parent, settings) | dict(flags or {}))

    return _beside(path.parent, _settings(content, path.name, as_study))


def uploaded_study(content: bytes, file_name: str, served: Study) -> Study:
    def as_study(settings: Settings) -> Study:
        if is_path(str(settings.get("holdings", ""))):
            raise TailriskError(
                f"{file_name} names a file of holdings, which a page may not open. Delete that "
                "line, and drop the holdings on the Portfolio page."
            )
        # Its paths are of the machine that it was saved on.
        kept = {name: value for name, value in settings.items() if name != "data"}
        return from_visitor({"preset": None} | kept, served)

    return as_study(_settings(content, file_name, as_study))

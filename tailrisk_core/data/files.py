"""A study's price files, from paths and from uploads, each read with its own overrides."""

from dataclasses import dataclass, fields
from functools import lru_cache
from pathlib import Path

from tailrisk_core.data.reading.file import SUFFIXES, PriceFile, check_file_size, read_prices
from tailrisk_core.data.reading.options import ReadOptions
from tailrisk_core.data.reading.positions import looks_like_holdings
from tailrisk_core.data.uploads import open_upload, upload_name
from tailrisk_core.errors import TailriskError
from tailrisk_core.study import Study

OVERRIDES = tuple(field.name for field in fields(ReadOptions))


@dataclass(frozen=True)
class StudyFile:
    name: str
    place: Path | str  # a path, or an upload's key
    version: tuple[int, int] = (0, 0)  # size and time, so that an edited file is read again

    @property
    def is_upload(self) -> bool:
        return isinstance(self.place, str)

    def content(self) -> bytes:
        if isinstance(self.place, str):
            return open_upload(self.place)
        check_file_size(self.name, self.version[0])
        try:
            return self.place.read_bytes()
        except OSError as error:
            raise TailriskError(f"Could not read {self.name}: {error.strerror}.") from None

    def options(self, study: Study) -> ReadOptions:
        """An item `FILE=VALUE` wins over a plain `VALUE`, which holds for every file."""
        prefix, others = f"{self.name}=", tuple(f"{x}=" for x in (*SUFFIXES, ".txt"))
        chosen = {}
        for setting in OVERRIDES:
            items = getattr(study, setting)
            own = [item.removeprefix(prefix) for item in items if item.startswith(prefix)]
            chosen[setting] = own or [x for x in items if not any(s in x.lower() for s in others)]
        columns = tuple(chosen.pop("columns"))
        return ReadOptions(
            columns=columns, **{k: items[-1] for k, items in chosen.items() if items}
        )

    def read(self, study: Study) -> PriceFile:
        return _read(self, self.options(study))


@lru_cache(maxsize=64)
def _read(file: StudyFile, options: ReadOptions) -> PriceFile:
    return read_prices(file.content(), file.name, options)


@lru_cache(maxsize=1024)
def _is_holdings(file: StudyFile) -> bool:
    return looks_like_holdings(file.content(), file.name)


def _at(path: Path) -> StudyFile:
    return StudyFile(path.name, path, (path.stat().st_size, path.stat().st_mtime_ns))


def _files_in(path: Path) -> list[StudyFile]:
    if not path.exists():
        raise TailriskError(f"There is no file or folder {path}.")
    if not path.is_dir():
        return [_at(path)]
    # Excel and macOS leave lock and resource files beside the real ones.
    visible = [x for x in sorted(path.iterdir()) if x.is_file() and x.name[0] not in ".~"]
    tables = [_at(file) for file in visible if file.suffix.lower() in SUFFIXES]
    files = [file for file in tables if not _is_holdings(file)]
    if not files:
        raise TailriskError(f"The folder {path} holds no price file ({', '.join(SUFFIXES)}).")
    return files


def study_files(study: Study) -> list[StudyFile]:
    try:
        named = [file for path in study.data for file in _files_in(Path(path))]
    except OSError as error:
        raise TailriskError(f"Could not read {error.filename}: {error.strerror}.") from None
    return named + [StudyFile(upload_name(key), key) for key in study.uploads]


def renamed(study: Study, file_name: str, series: str) -> str:
    for prefix in (f"{file_name}/{series}=", f"{series}="):
        for item in study.rename:
            if item.startswith(prefix):
                return item.removeprefix(prefix).strip()[:80] or series
    return series

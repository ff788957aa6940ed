"""A study's price files, from paths and from uploads, each read with its own overrides."""

from collections import defaultdict
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path

from tailrisk_data.checks.weekends import without_filled_weekends
from tailrisk_data.holdings.positions import looks_like_holdings
from tailrisk_data.reading.documents.file import SUFFIXES, PriceFile, check_file_size, read_prices
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions
from tailrisk_data.settings.base import MAX_ASSETS
from tailrisk_data.settings.data import DataSettings
from tailrisk_data.uploads import open_upload, upload_name
from tailrisk_engine import TailriskError

OVERRIDES = tuple(x.name for x in fields(ReadOptions))
_OF_KINDS = ("values", "columns")


@dataclass(frozen=True)
class StudyFile:
    name: str
    place: Path | str  # a path, or an upload's key
    version: tuple[int, int] = (0, 0)  # size and time, so that an edited file is read again
    within: str = field(default="", compare=False)  # tells it from another file of its name

    @property
    def label(self) -> str:
        return f"{self.within}/{self.name}" if self.within else self.name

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

    def options(self, settings: DataSettings) -> ReadOptions:
        """An item `FILE=VALUE` wins over a plain `VALUE`, which holds for every file."""
        others = tuple(f"{x}=" for x in (*SUFFIXES, ".txt"))
        chosen = {}
        for setting in OVERRIDES:
            items = getattr(settings, setting)
            own = [
                item.removeprefix(prefix)
                for prefix in dict.fromkeys((f"{self.name}=", f"{self.label}="))
                for item in items
                if item.startswith(prefix)
            ]
            if setting == "values":  # the others name a series
                items = [x for x in items if x.rpartition("=")[0] not in settings.levels_named]
            chosen[setting] = own or [x for x in items if not any(s in x.lower() for s in others)]
        columns = tuple(chosen.pop("columns"))
        return ReadOptions(
            columns=columns, **{k: items[-1] for k, items in chosen.items() if items}
        )

    def read(self, settings: DataSettings) -> PriceFile:
        """A bundle's prices stay as they were stored, since its results rest on them."""
        options, whole = (
            self.options(settings),
            settings.keep_weekends or self.place == settings.bundle_upload,
        )
        try:
            return _read(self, options, whole)
        except AmbiguousFileError as question:
            if settings.levels_named and not options.values and question.setting in _OF_KINDS:
                file = _read(self, replace(options, values="prices"), whole)
                if any(
                    renamed(settings, self.label, x) in settings.levels_named for x in file.series
                ):
                    return file  # what looked like returns was named as levels
            raise


@lru_cache(maxsize=MAX_ASSETS + 64)  # a folder that did not fit would be read anew at every click
def _read(file: StudyFile, options: ReadOptions, whole: bool) -> PriceFile:
    found = read_prices(file.content(), file.name, options)
    return found if whole else without_filled_weekends(found)


@lru_cache(maxsize=1024)
def _is_holdings(file: StudyFile) -> bool:
    return looks_like_holdings(file.content())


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


def _told_apart(files: list[StudyFile]) -> list[StudyFile]:
    """Namesakes get their folder's own name, or a number. No more of a path is ever shown."""
    namesakes = defaultdict(list)
    for file in files:
        namesakes[file.name].append(file)

    def within(file: StudyFile) -> str:
        group = namesakes[file.name]
        if len(group) == 1:
            return ""
        folders = ["upload" if x.is_upload else Path(x.place).absolute().parent.name for x in group]
        own = folders[place := group.index(file)]
        return own if own and folders.count(own) == 1 else f"{own}-{place + 1}"

    return [replace(file, within=within(file)) for file in files]


def study_files(settings: DataSettings) -> list[StudyFile]:
    try:
        named = [file for path in settings.data for file in _files_in(Path(path))]
    except OSError as error:
        raise TailriskError(f"Could not read {error.filename}: {error.strerror}.") from None
    uploaded = [StudyFile(upload_name(key), key) for key in settings.uploads]
    return _told_apart(list(dict.fromkeys(named))) + _told_apart(uploaded)


def renamed(settings: DataSettings, file_name: str, series: str) -> str:
    """`file_name` may be a file's label."""
    for prefix in (f"{file_name}/{series}=", f"{file_name.split('/')[-1]}/{series}=", f"{series}="):
        for item in settings.rename:
            if item.startswith(prefix):
                return item.removeprefix(prefix).strip()[:80] or series
    return series

"""Uploaded files, kept under a key that only someone who has the file can know."""

import hashlib
import threading
from collections.abc import Sequence
from pathlib import Path

from tailrisk_data.settings.data import is_upload_key
from tailrisk_engine import UPLOAD_SPACE, TailriskError, home, write_atomically

_HEADER = b"tailrisk upload 1\n"
_ONE_AT_A_TIME = threading.Lock()


def _key(stored: bytes) -> str:
    return hashlib.sha256(stored).hexdigest()[:32]


def store_uploads(files: Sequence[tuple[str, bytes]]) -> list[str]:
    """All or none. A file's name is kept inside it, so that it never becomes part of a path."""
    contents = [_HEADER + " ".join(name.split())[-200:].encode() + b"\n" + x for name, x in files]
    stored = {home() / "uploads" / _key(content): content for content in contents}
    with _ONE_AT_A_TIME:
        if size := sum(len(content) for path, content in stored.items() if not path.is_file()):
            _check_space(files[0][0] if len(files) == 1 else "The upload", size)
        for path, content in stored.items():
            write_atomically(path, content)
    return [path.name for path in stored]


def store_upload(file_name: str, content: bytes) -> str:
    return store_uploads([(file_name, content)])[0]


def _check_space(file_name: str, size: int) -> None:
    """Links name old uploads, so none is deleted to make room."""
    limit = UPLOAD_SPACE.value
    free = limit - sum(path.stat().st_size for path in (home() / "uploads").glob("*"))
    if size > free:
        raise TailriskError(
            f"{file_name} has {size / 1e6:.2f} MB, and uploads have {max(free, 0) / 1e6:.2f} MB "
            f"left of their {limit / 1e6:g} ({UPLOAD_SPACE.variable}). Upload fewer series or "
            "dates, or ask the administrator for more room."
        )


def _path(key: str) -> Path:
    path = home() / "uploads" / key
    if not (is_upload_key(key) and path.is_file()):
        raise TailriskError(
            "An uploaded file of this study is not stored here. Upload it again, or give it to "
            "the command as a price file."
        )
    return path


def upload_name(key: str) -> str:
    with _path(key).open("rb") as file:
        file.readline(len(_HEADER))
        return file.readline(1000).decode(errors="replace").strip()


def open_upload(key: str) -> bytes:
    stored = _path(key).read_bytes()
    if _key(stored) != key:
        raise TailriskError("An uploaded file of this study is damaged. Upload it again.")
    return stored.removeprefix(_HEADER).partition(b"\n")[2]

"""Uploaded files, kept under a key that only someone who has the file can know."""

import hashlib
import re
from pathlib import Path

from tailrisk_core.errors import TailriskError
from tailrisk_core.storage import home, write_atomically

_HEADER = b"tailrisk upload 1\n"


def _key(stored: bytes) -> str:
    return hashlib.sha256(stored).hexdigest()[:32]


def store_upload(file_name: str, content: bytes) -> str:
    """The file's name is kept inside it, so that it never becomes part of a path."""
    stored = _HEADER + " ".join(file_name.split())[-200:].encode() + b"\n" + content
    write_atomically(home() / "uploads" / _key(stored), stored)
    return _key(stored)


def _path(key: str) -> Path:
    path = home() / "uploads" / key
    if not (re.fullmatch("[0-9a-f]{32}", key) and path.is_file()):
        raise TailriskError(
            "An uploaded file of this study is not stored here. Upload it again, or give it to "
            "the command with --data."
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

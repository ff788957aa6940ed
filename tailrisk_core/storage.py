"""Where stored state lives, and how it is written."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

import platformdirs

from tailrisk_core.errors import TailriskError


def home() -> Path:
    return Path(os.environ.get("TAILRISK_HOME") or platformdirs.user_data_dir("tailrisk"))


def write_atomically(path: Path, content: bytes) -> None:
    """Readers see the old file or the new one, never a part. A failure leaves the old one."""
    temporary = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, temporary = tempfile.mkstemp(dir=path.parent, suffix=".part")
        with os.fdopen(handle, "wb") as file:
            file.write(content)
        Path(temporary).replace(path)
    except OSError as error:
        if temporary:
            Path(temporary).unlink(missing_ok=True)
        raise TailriskError(f"Could not store {path.name}: {error.strerror}.") from error


def write_output(path: Path, content: bytes | Iterable[bytes]) -> None:
    """A file that the user named. Unlike the store's, it gets the usual permissions."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
    except OSError as error:
        raise TailriskError(f"Could not write {path}: {error.strerror}.") from None

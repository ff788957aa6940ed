"""Where stored state lives, and how it and the user's files are written."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from tailrisk_engine.errors import TailriskError

Content = bytes | Iterable[bytes]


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


def _hidden_beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(6)}.{ending}")


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _write_draft(draft: Path, target: Path, parts: Iterable[bytes]) -> None:
    if target.exists() and not os.access(target, os.W_OK):  # a rename would not ask
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    with draft.open("xb") as file:
        if target.exists():
            with suppress(PermissionError):  # some shared drives have no modes
                shutil.copymode(target, draft)
        file.writelines(parts)
        file.flush()
        os.fsync(file.fileno())  # a full network disk may tell only now


def _put_in_place(drafts: Mapping[Path, Path]) -> None:
    """All old files leave before a new one comes, so not even a kill leaves some of each."""
    if len(drafts) == 1:
        ((target, draft),) = drafts.items()
        draft.replace(target)
        return
    earlier = {x: _hidden_beside(x, "old") for x in reversed(list(drafts)) if x.exists()}
    with ExitStack() as undo:
        for target, aside in earlier.items():
            target.replace(aside)
            undo.callback(aside.replace, target)
        for target, draft in drafts.items():
            undo.callback(_discard, target)
            draft.replace(target)
        undo.pop_all()
    for aside in earlier.values():
        _discard(aside)


def check_output_folder(folder: Path) -> None:
    """Before long work, so that it is not done in vain."""
    nearest = next(x for x in (folder, *folder.absolute().parents) if os.path.lexists(x))
    if not nearest.is_dir():
        raise TailriskError(f"Could not write to {folder}: {nearest} is not a folder.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise TailriskError(f"Could not write to {folder}: Permission denied.")


def write_outputs(files: Mapping[Path, Content]) -> None:
    """Files that the user named: all appear whole, or all stay as they were.

    The last is there only while all the others are. Unlike the store's files, they get the usual
    permissions, or those of the files that they replace.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            failing, parts = path, [content] if isinstance(content, bytes) else content
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                with path.open("wb") as stream:
                    stream.writelines(parts)
                continue
            target = Path(os.path.realpath(path))  # a link stays a link
            drafts[target] = _hidden_beside(target, "part")
            _write_draft(drafts[target], target, parts)
        failing = Path(os.path.commonpath(list(files)))
        _put_in_place(drafts)
    except OSError as error:
        raise TailriskError(f"Could not write {failing}: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            _discard(draft)


def write_output(path: Path, content: Content) -> None:
    write_outputs({path: content})

"""Machine code on disk. Whatever is wrong with the disk, the cost is only to compile again."""

import hashlib
import logging
import pickle
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted

from tailrisk_engine.numerics.internals import internal

_RUNTIME = internal("runtime", "rtsys")
_DUMPS = internal("serialize", "dumps")
_CONFIG_LOCK = threading.Lock()


def can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _warn_once(folder: Path) -> None:
    logging.getLogger(__name__).warning(
        "Warning: compiled code cannot be kept in %s, so each run compiles it again. "
        "Set NUMBA_CACHE_DIR to a writable folder with free space.",
        folder.parent,
    )


class _CheckedFiles:
    """numba would run damaged machine code, or another signature's if a save was cut short."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def __getattr__(self, name: str) -> Any:
        return getattr(self._files, name)

    def save(self, key: Any, code: Any) -> None:
        content = _DUMPS((key, code))
        self._files.save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._files.load(key) or (None, b"")
        if checksum != hashlib.sha256(content).digest():
            return None
        saved_key, code = pickle.loads(content)
        return code if saved_key == key else None


class _HealingCache:
    """What cannot be read is compiled and written anew. What cannot be written stays in memory."""

    def __init__(self, stock: Any, folder: Path) -> None:
        self._stock, self._folder = stock, folder
        if _DUMPS and hasattr(stock, "_cache_file"):
            stock._cache_file = _CheckedFiles(stock._cache_file)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stock, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            if hasattr(_RUNTIME, "initialize") and hasattr(self._stock, "_load_overload"):
                # The usual way first loads the compiler, which is a sixth of a short command.
                _RUNTIME.initialize(context)
                return self._stock._load_overload(signature, context)
            return self._stock.load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._stock.save_overload(signature, compiled)
        except Exception:  # saving reads the index, which may be damaged too
            try:
                self._stock.flush()
                self._stock.save_overload(signature, compiled)
            except OSError:
                _warn_once(self._folder)


def kept_in(folder: Path, jit: Callable[..., Any]) -> Any:
    """The dispatcher that `jit` makes, with its machine code in this folder or else in memory."""
    with _CONFIG_LOCK:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher = jit(cache=True)
        except (RuntimeError, OSError):  # numba found nowhere to write
            dispatcher = None
        finally:
            numba.config.CACHE_DIR = previous
    # Failing our folder, numba picks one of its own, where a kernel would outlive its helpers.
    if not (is_jitted(dispatcher) and Path(dispatcher.stats.cache_path).is_relative_to(folder)):
        if not numba.config.DISABLE_JIT:
            _warn_once(folder)
        return jit(cache=False)
    if hasattr(dispatcher, "_cache"):
        dispatcher._cache = _HealingCache(dispatcher._cache, folder)
    return dispatcher

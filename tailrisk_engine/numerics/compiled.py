"""Decorators for compiled code.

Kernels are serial and release the GIL: numba's parallel mode can abort a threaded server.
"""

import hashlib
import inspect
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba import types
from numba.extending import overload_method

from tailrisk_engine.numerics.internals import internal
from tailrisk_engine.numerics.kernel_cache import kept_in
from tailrisk_engine.source import source_files

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILER = internal("compiler", "Compiler")


def _if_known(option: str) -> dict[str, bool]:
    """An undocumented option, which only saves compile time."""
    return {option: True} if hasattr(internal("cpu", "CPUTargetOptions"), option) else {}


# Sums may be reordered, but infinities and NaN keep their meaning.
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    **_if_known("no_cfunc_wrapper"),
}


@cache
def cache_folder() -> Path:
    # numba notices edits to a kernel's own file only, so the folder is named after them all.
    digest = hashlib.sha256()
    for path in source_files():
        source = path.read_bytes()
        if b"@kernel" in source or b"@helper" in source:  # this file too, by this very line
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("tailrisk")
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


class _OwnCopies(_COMPILER or object):  # type: ignore[misc]
    """Make a kernel call its own copies of its helpers.

    Otherwise it calls whichever copy its process loaded first. Copies sum in different orders, so
    a process that had just compiled would differ in the last digits from one that read the cache.
    """

    def define_pipelines(self) -> Any:
        with suppress(AttributeError):
            self.state.library = self._library()
        return super().define_pipelines()

    def _library(self) -> Any:
        library = self.state.targetctx.codegen().create_library(self.state.func_id.func_qualname)
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def optimise_and_hide() -> None:
            optimise()
            with suppress(AttributeError):
                for function in library._final_module.functions:
                    if function.linkage.name == "linkonce_odr":
                        function.linkage = "internal"

        library._optimize_final_module = optimise_and_hide
        return library


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk if it can be."""
    pipeline = {"pipeline_class": _OwnCopies} if _COMPILER else {}
    jit = partial(numba.njit, function, nogil=True, **pipeline, **_OPTIONS)
    return cast(Function, kept_in(cache_folder(), jit))


def kernel_by_type(kind: Callable[[Any], type]) -> Callable[[Function], Function]:
    """A kernel whose code is kept apart for each class that `kind` finds in its first argument.

    The copy is named after that class's source too, since numba would not notice an edit there.
    """

    def decorate(function: Any) -> Any:
        @cache
        def compiled_for(found: type) -> Any:
            source = hashlib.sha256(Path(inspect.getfile(found)).read_bytes()).hexdigest()
            copy = FunctionType(function.__code__, function.__globals__)
            copy.__qualname__ = f"{function.__name__}_{found.__name__}_{source[:8]}"
            return kernel(copy)

        return lambda first, *rest: compiled_for(kind(first))(first, *rest)

    return decorate


def compile_methods(*names: str) -> None:
    """Let kernels call these methods, each of three arguments, of any named tuple."""

    def register(name: str) -> None:
        def method(self: Any, first: Any, second: Any, third: Any) -> Any:
            return getattr(self.instance_class, name, None)

        overload_method(types.BaseNamedTuple, name, jit_options=_OPTIONS, strict=False)(method)

    for name in names:
        register(name)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Having no Python wrapper saves compile time."""
    return cast(Function, numba.njit(**_if_known("no_cpython_wrapper"), **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Paste a function into its caller, which lets a cached kernel pass it another function."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))

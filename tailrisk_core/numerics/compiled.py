"""Decorators for compiled code.

Kernels are serial and release the GIL: numba's parallel mode can abort a threaded server.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, but infinities and NaN keep their meaning.
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
}


@cache
def cache_folder() -> Path:
    # numba notices edits to a kernel's own file only, so the folder is named after them all.
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"numerics.compiled import" in source:  # this file too, by this very line
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("tailrisk")
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


class _OwnCopies(Compiler):  # type: ignore[misc]
    """Make a kernel call its own copies of its helpers.

    Otherwise it calls whichever copy its process loaded first. Copies sum in different orders, so
    a process that had just compiled would differ in the last digits from one that read the cache.
    """

    def define_pipelines(self) -> Any:
        library = self.state.targetctx.codegen().create_library(self.state.func_id.func_qualname)
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def optimise_and_hide() -> None:
            optimise()
            for function in library._final_module.functions:
                if function.linkage.name == "linkonce_odr":
                    function.linkage = "internal"

        library._optimize_final_module, self.state.library = optimise_and_hide, library
        return super().define_pipelines()


class _LeanCache(FunctionCache):  # type: ignore[misc]
    """Read machine code without first loading the compiler, which is a sixth of a short command."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
        return None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    dispatcher = numba.njit(nogil=True, pipeline_class=_OwnCopies, **_OPTIONS)(function)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        dispatcher._cache = _LeanCache(function)
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Having no Python wrapper saves compile time."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Paste a function into its caller, which lets a cached kernel pass it another function."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))

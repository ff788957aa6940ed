"""Get a server ready while its first visitor's browser is still loading."""

import os
import subprocess
import sys
import time
from importlib import import_module

from tailrisk_core.backtesting.workers import load_numerics

_FIRST_PAGE_SECONDS = 6
_NEEDED_LATER = ("scipy.optimize", "scipy.stats", "pyvinecopulib")


def warm_up() -> None:
    """Import the numerics. The first time, also compile their kernels on another core."""
    from tailrisk_core.numerics.compiled import cache_folder

    if not (cache_folder() / "complete").exists():
        subprocess.Popen([sys.executable, "-m", __name__], stderr=subprocess.DEVNULL)
    load_numerics()
    import_module("tailrisk_core.risk.analysis")
    time.sleep(_FIRST_PAGE_SECONDS)
    for name in _NEEDED_LATER:
        import_module(name)


def _compile() -> None:
    import numpy as np

    from tailrisk_core import Study, fit
    from tailrisk_core.dependence.selection import fit_vine
    from tailrisk_core.margins.tails import fit_semi_parametric
    from tailrisk_core.numerics.compiled import cache_folder
    from tailrisk_core.specs import TailSpec, VineSpec

    # The first page begins with the filters, so this begins with what it needs after them.
    uniforms = np.random.default_rng(0).random((2, 200))
    fit_semi_parametric(uniforms[0], TailSpec()).quantile(uniforms[1])
    fit_vine(uniforms, VineSpec(families=("student",))).sample(uniforms)
    if hasattr(os, "nice"):
        os.nice(10)
    for vol in ("sv", "gjr"):  # the page has compiled the second by now
        _ = fit(Study(start="2017-01-01", vol=vol)).forecast
    fit_vine(uniforms, VineSpec(dynamic=True))
    _ = fit(Study(start="2017-01-01", horizon=2)).portfolio
    (cache_folder() / "complete").touch()


if __name__ == "__main__":
    _compile()

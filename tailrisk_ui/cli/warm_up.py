"""Get a server ready, without taking a core from a visitor who is waiting."""

import inspect
import os
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module

_LULL_SECONDS = 3
_NEEDED_LATER = (
    "scipy.optimize",
    "scipy.stats",
    "scipy.cluster.hierarchy",
    "pyvinecopulib",
    "arch.bootstrap",
)


def _wait_for_a_lull() -> None:
    """Until this process has been all but idle for a while."""
    while True:
        used = time.process_time()
        time.sleep(_LULL_SECONDS)
        if time.process_time() - used < 0.03 * _LULL_SECONDS:
            return


def warm_up() -> None:
    """Load the numerics. The first time, a second process compiles some of their kernels."""
    from tailrisk_engine.numerics import cache_folder, can_write

    helper = None
    if can_write(cache_folder()) and not (cache_folder() / "complete").exists():
        command = [sys.executable, "-m", __name__]
        helper = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)
    _load_filters()
    _wait_for_a_lull()
    _read_first_files()
    for name in _NEEDED_LATER:
        import_module(name)
    inspect.stack()  # as Streamlit's first element does; the first call indexes every module
    if helper:
        helper.communicate()
    _load_tails_and_vine()


def _load_filters() -> None:
    """Those of the first page."""
    import numpy as np

    from tailrisk_engine import FilterSpec
    from tailrisk_engine.filters import Evidence, OwnDays, estimate
    from tailrisk_ui.web.state import first_study

    spec, moves = first_study().filter_spec(), np.random.default_rng(0).normal(size=(200, 1))
    days = OwnDays(moves, evidence=Evidence(np.abs(moves), np.zeros(200), np.zeros((200, 0)), ()))
    estimate(days, 0, spec if isinstance(spec, FilterSpec) else FilterSpec())
    import_module("tailrisk_core.analysis.fit")


def _read_first_files() -> None:
    """Every visitor begins with them. Nothing is downloaded, and the page shows any fault."""
    from tailrisk_core import TailriskError
    from tailrisk_data import local_sources
    from tailrisk_ui.web.state import first_study

    with suppress(TailriskError):
        local_sources(first_study())


def _load_tails_and_vine() -> None:
    """What the first page needs after its filters."""
    import numpy as np

    from tailrisk_core.dependence import StudentLaw, fit_vine
    from tailrisk_core.margins import fit_semi_parametric
    from tailrisk_engine import LOPSIDED_FAMILIES, TailSpec, VineSpec

    uniforms = np.random.default_rng(0).random((2, 200))
    for prior in (True, False):
        fit_semi_parametric(uniforms[0], TailSpec(prior=prior)).quantile(uniforms[1])
    StudentLaw(np.eye(2), 8.0).sample(uniforms)
    for family in ("student", *LOPSIDED_FAMILIES, "clayton", "gumbel", "joe"):  # each is sampled
        fit_vine(uniforms, VineSpec(families=(family,))).sample(uniforms)


def _compile_the_rest() -> None:
    """First what the first page needs; the others once the input is closed."""
    import numpy as np

    from tailrisk_core import Study, fit
    from tailrisk_core.dependence import fit_vine
    from tailrisk_engine.numerics import cache_folder

    _load_tails_and_vine()
    sys.stdin.read()
    if hasattr(os, "nice"):
        os.nice(10)
    recommended = Study(start="2017-01-01", method="recommended", horizon=2)
    for study in (recommended, recommended.replace(copula="vine", chosen_edges=1)):
        _ = fit(study).portfolio
    for vol in Study.choices("vol"):
        _ = fit(Study(start="2017-01-01", vol=vol, horizon=2)).portfolio
    uniforms = np.random.default_rng(0).random((2, 200))
    for dynamics in Study.choices("dynamics"):
        fit_vine(uniforms, Study(dynamic=True, dynamics=dynamics).vine_spec(("A", "B")))
    (cache_folder() / "complete").touch()


if __name__ == "__main__":
    _compile_the_rest()

"""Compile the kernels once, on two cores. Else each worker and each server would, all at once."""

import subprocess
import sys

from tailrisk_core import Study, fit
from tailrisk_engine.numerics.compiled import cache_folder
from tailrisk_engine.numerics.kernel_cache import can_write

if __name__ == "__main__" and can_write(cache_folder()):
    if (cache_folder() / "complete").exists():
        sys.exit()
    print("Compiling the kernels, once.", flush=True)
    warm_up = [sys.executable, "-m", "tailrisk_ui.cli.warm_up"]
    with subprocess.Popen(warm_up, stdin=subprocess.DEVNULL) as other:
        # It takes the copulas, and then the filters from the first on. We meet it halfway.
        for vol in reversed(Study.choices("vol")):
            _ = fit(Study(start="2017-01-01", assets="SP500", vol=vol, horizon=2)).portfolio
    sys.exit(other.returncode)

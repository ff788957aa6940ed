"""Refitting with arch and pyvinecopulib, on 4 assets, once both are imported."""

import time

from benchmarks.measure import PRICES, seconds, show, show_machine
from tailrisk_core import Study, fit
from tailrisk_core.evaluation.verification import library_work, verify

if __name__ == "__main__":
    show_machine()
    for method in ("classic", "recommended"):
        study = Study(preset="east-asia", data=PRICES).replace(method=method)
        verify(fit(study.replace(start="2024-01-01")))  # imports and compiles
        result = fit(study)
        result.view()
        began = time.process_time()
        waited = seconds(verify, result)
        spent, expected = time.process_time() - began, library_work(result)
        show(
            method,
            f"{waited:.2f} s, with {spent:.2f} s of processor time (guessed: {expected:.2f})",
        )

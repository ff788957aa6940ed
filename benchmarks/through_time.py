"""The Through time tab on the thesis's four markets, once the page's static vine is fitted."""

from itertools import product

from benchmarks.measure import PRICES, seconds, show, show_machine
from tailrisk_core import Study, fit
from tailrisk_core.dependence.dynamic import RECURSIONS
from tailrisk_ui.dependence import time_views


def tab(result):
    return [part.make() for part in time_views.parts(result)]


if __name__ == "__main__":
    show_machine()
    for method, dynamics in product(("classic", "recommended"), RECURSIONS):
        study = Study(preset="east-asia", data=PRICES, method=method, dynamics=dynamics)
        tab(fit(study.replace(start="2022-01-01")))  # imports and compiles
        result = fit(study)
        result.view()
        show(f"All its views: {method}, {dynamics} (target 1.5 s)", f"{seconds(tab, result):.2f} s")

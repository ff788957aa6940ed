"""The views of the Dependence page, on 4 assets and 2,371 days."""

from benchmarks.measure import PRICES, seconds, show, show_machine
from tailrisk_core import Study, fit
from tailrisk_ui.dependence.tables import families

if __name__ == "__main__":
    show_machine()
    study = Study(preset="east-asia", data=PRICES)
    earlier = fit(study.replace(start="2023-01-01"))  # imports and compiles
    families(earlier, 0, 1).make()
    earlier.view(dynamic=True)
    result = fit(study)
    show(
        "The matrix with intervals, from the returns",
        f"{seconds(lambda: result.tail_dependence):.2f} s",
    )
    show("A pair's ranking", f"{seconds(families(result, 0, 3).make):.2f} s")
    show("The time-varying vine", f"{seconds(result.view, dynamic=True):.2f} s")
    show(
        "The same with BB families",
        f"{seconds(result.view, dynamic=True, families=('bb1', 'bb7', 'bb8')):.2f} s",
    )

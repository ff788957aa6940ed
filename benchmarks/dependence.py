"""The views of the Vine and Dependence pages, on 4 assets and 2,371 days."""

from benchmarks.measure import PRICES, seconds, show, show_machine
from tailrisk_core import Study, fit
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.dependence.tables import families
from tailrisk_ui.vine.figures import trees_chart, trees_from
from tailrisk_ui.vine.tables import vines


def trees(study):
    result = fit(study)
    trees_chart(result, trees_from(result)).make().to_json()


def matrices(study):
    result = fit(study)
    matrix = tail_matrix(result.view(), study.crash_share)
    for side in ("lower", "upper"):
        tail_matrix_chart(result, matrix, side).make().to_json()


VIEWS = {
    "The trees, from the prices": trees,
    "Both clustered matrices, drawn": matrices,
    "Vines compared": lambda study: vines(fit(study)).make(),
}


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
    for method in ("classic", "recommended"):
        for label, draw in VIEWS.items():
            draw(study.replace(method=method, start="2023-01-01"))
            # A start of its own, so that no fit above is used again.
            took = seconds(draw, study.replace(method=method, start="2014-01-07"))
            show(f"{label} ({method})", f"{took:.2f} s")

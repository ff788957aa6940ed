from tailrisk_core import Fit
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_ui.dependence import time_views
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.dependence.tables import describe_pair, pairs, strongest_pair
from tailrisk_ui.dependence.trees import describe_vine, tree_chart
from tailrisk_ui.dependence.vine_tables import edges, vines
from tailrisk_ui.overview.words import describe_all_rows
from tailrisk_ui.view import Parts

_TREES_DRAWN = 3


def parts(fit: Fit) -> Parts:
    yield describe_all_rows(fit)
    matrix = tail_matrix(fit.view(), fit.study.crash_share)
    yield from (describe_pair(fit, matrix, *strongest_pair(matrix)), describe_vine(fit))
    yield from (
        f"{name} is taken a {fit.period} earlier in this section." for name in fit.study.shift
    )
    yield from (tail_matrix_chart(matrix, fit.assets, side) for side in ("lower", "upper"))
    yield from (tree_chart(fit, tree) for tree in range(1, len(fit.assets))[:_TREES_DRAWN])
    yield from (pairs(matrix, fit.assets), edges(fit))
    yield from time_views.parts(fit)
    yield vines(fit)

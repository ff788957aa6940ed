from tailrisk_core import Fit
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_ui.dependence import time_views
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.dependence.tables import describe_basket, describe_pair, pairs, strongest_pair
from tailrisk_ui.overview.words import describe_vines_rows
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    yield describe_vines_rows(fit)
    matrix = tail_matrix(fit.view(), fit.study.crash_share)
    yield from (describe_basket(fit, matrix), describe_pair(fit, matrix, *strongest_pair(matrix)))
    yield from (
        f"{name} is taken a {fit.period} earlier in this section." for name in fit.study.shift
    )
    yield from (tail_matrix_chart(fit, matrix, side) for side in ("lower", "upper"))
    yield pairs(matrix, fit.assets, fit.is_abridged)
    yield from time_views.parts(fit)

from tailrisk_core import Fit
from tailrisk_ui.dependence import time_views
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.dependence.tables import (
    describe_basket,
    describe_pair,
    describe_tomorrow,
    pairs,
    strongest_pairs,
)
from tailrisk_ui.models import describe_model
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    history = fit.history
    yield from (
        describe_model(history),
        f"{describe_basket(history)} {describe_tomorrow(history)}".strip(),
    )
    yield describe_pair(history, *strongest_pairs(history)[0])
    yield from (
        f"{name} is taken a {fit.period} earlier in this section." for name in fit.study.shift
    )
    yield from (tail_matrix_chart(history, side) for side in ("lower", "upper"))
    yield pairs(history)
    yield from time_views.parts(history)

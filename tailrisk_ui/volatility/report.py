from collections.abc import Callable

import pandas as pd

from tailrisk_core import Fit
from tailrisk_engine.filters.fitted import Filter
from tailrisk_ui.overview.words import describe_all_rows
from tailrisk_ui.units import largest_of
from tailrisk_ui.view import Parts, View
from tailrisk_ui.volatility.figures import volatility_chart
from tailrisk_ui.volatility.tables import estimates, parameters, residual_tests


def _each_market(fit: Fit, table: Callable[[Filter], View]) -> View:
    """One table of them all, without the note that is about one."""
    views = {name: table(fit.margin(name).filter) for name in fit.reported}

    def stacked() -> pd.DataFrame:
        whole = pd.concat({name: x.make() for name, x in views.items()}, names=["Market"])
        return whole.reset_index(level=0).reset_index(drop=True)

    return views[fit.reported[0]]._replace(
        make=stacked, note=largest_of(len(views), len(fit.assets))
    )


def parts(fit: Fit) -> Parts:
    yield describe_all_rows(fit)
    yield largest_of(len(fit.reported), len(fit.assets))
    yield from (volatility_chart(fit, name) for name in fit.reported)
    yield estimates(fit)
    yield _each_market(fit, lambda fitted: parameters(fitted, fit.returns.series))
    yield _each_market(fit, residual_tests)

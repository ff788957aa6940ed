from collections.abc import Callable

import pandas as pd

from tailrisk_core import Fit
from tailrisk_engine.filters import Filter
from tailrisk_ui import shown
from tailrisk_ui.models import describe_model
from tailrisk_ui.view import Parts, View
from tailrisk_ui.volatility.figures import volatility_chart
from tailrisk_ui.volatility.tables import estimates, parameters, residual_tests


def _each_market(fit: Fit, table: Callable[[Filter], View]) -> View:
    """One table of them all, without the note that is about one."""
    views = {name: table(fit.history.margin(name).filter) for name in shown.reported(fit)}

    def stacked() -> pd.DataFrame:
        whole = pd.concat({name: x.make() for name, x in views.items()}, names=["Market"])
        return whole.reset_index(level=0).reset_index(drop=True)

    return next(iter(views.values()))._replace(
        make=stacked, note=shown.describe(list(views), fit.assets)
    )


def parts(fit: Fit) -> Parts:
    yield describe_model(fit.history)
    yield shown.describe(shown.reported(fit), fit.assets)
    yield from (volatility_chart(fit, name) for name in shown.reported(fit))
    yield estimates(fit)
    yield _each_market(fit, lambda fitted: parameters(fitted, fit.returns.series))
    yield _each_market(fit, residual_tests)

from tailrisk_core import Backtest, Fit
from tailrisk_ui.overview.figures import loss_distribution
from tailrisk_ui.overview.record import describe_standing
from tailrisk_ui.view import Parts


def parts(fit: Fit, result: Backtest | None) -> Parts:
    """The rest of the Overview is on the report's first page."""
    yield loss_distribution(fit).without_sentence()
    if result:
        yield describe_standing(result)

from tailrisk_core import Backtest, Fit
from tailrisk_ui.overview.figures import loss_distribution
from tailrisk_ui.overview.record import recent_path
from tailrisk_ui.overview.tables import forecast
from tailrisk_ui.portfolio.words import describe_book
from tailrisk_ui.view import Parts


def parts(fit: Fit, result: Backtest | None) -> Parts:
    yield from (loss_distribution(fit), forecast(fit), describe_book(fit))
    if result:
        yield recent_path(result)

from tailrisk_core import Fit
from tailrisk_ui import shown
from tailrisk_ui.models import describe_model
from tailrisk_ui.tails import tables
from tailrisk_ui.tails.figures import describe_tails, log_tails
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    markets = shown.reported(fit)
    yield from (describe_model(fit.history), shown.describe(markets, fit))
    margins = list(map(fit.history.margin, markets))
    for margin in margins:
        yield describe_tails(margin, fit.period, margin.name in fit.returns.changes)
        yield log_tails(margin)
    yield from (tables.tails(fit), tables.tail_tests(margins))

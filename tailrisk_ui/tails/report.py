from tailrisk_core import Fit
from tailrisk_ui import shown
from tailrisk_ui.models import describe_model
from tailrisk_ui.tails import tables
from tailrisk_ui.tails.figures import describe_forecast_tail, describe_tails, log_tails
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    yield describe_model(fit.history)
    margins = tables.in_order(fit)[: len(shown.reported(fit))]
    if len(margins) < len(fit.assets):
        yield f"The {len(margins)} markets with the largest lower shape ξ are drawn and tested."
    for margin in margins:
        plain = describe_tails(margin, fit.period, margin.name in fit.returns.changes)
        yield f"{plain} {describe_forecast_tail(fit.tomorrow, margin.name)}".strip()
        yield log_tails(margin, fit.tomorrow.own_margin(margin.name))
    yield from (tables.tails(fit), tables.tail_tests(margins))

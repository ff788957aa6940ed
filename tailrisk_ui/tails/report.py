from tailrisk_core import Fit
from tailrisk_core.risk.analysis import LARGE_BOOK
from tailrisk_ui.overview.words import describe_all_rows
from tailrisk_ui.tails import tables
from tailrisk_ui.tails.figures import describe_tails, log_tails
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    yield describe_all_rows(fit)
    margins = list(fit.margins.values())
    if fit.is_abridged:
        margins = tables.in_order(fit)[:LARGE_BOOK]
        yield f"The {LARGE_BOOK} markets with the largest lower shape ξ are drawn and tested."
    for margin in margins:
        yield from (
            describe_tails(margin, fit.period, margin.name in fit.returns.changes),
            log_tails(margin),
        )
    yield from (tables.tails(fit), tables.tail_tests(margins))

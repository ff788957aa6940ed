from tailrisk_core import Fit
from tailrisk_ui.overview.words import describe_all_rows
from tailrisk_ui.tails import tables
from tailrisk_ui.tails.figures import describe_tails, log_tails
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    yield describe_all_rows(fit)
    if len(fit.assets) > tables.FEW:
        yield f"Of {len(fit.assets)} markets, the {tables.FEW} of largest lower shape ξ are drawn."
    for margin in tables.in_order(fit)[: tables.FEW]:
        yield from (
            describe_tails(margin, fit.period, margin.name in fit.returns.changes),
            log_tails(margin),
        )
    tested = tables.in_order(fit)[: tables.FEW] if fit.is_abridged else fit.margins.values()
    yield from (tables.tails(fit), tables.tail_tests(tested))

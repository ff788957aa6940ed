from tailrisk_core import Fit, load_prices
from tailrisk_core.risk.schedule import first_test_row
from tailrisk_data.sources.finding import gather, gather_signals
from tailrisk_ui.data import tables
from tailrisk_ui.data.figures import price_chart
from tailrisk_ui.notes import notes_and_warnings
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    prices, returns = load_prices(fit.study), fit.returns
    row = first_test_row(fit.study, returns)
    yield f"{len(returns):,} returns from {returns.dates[0]} to {returns.dates[-1]}."
    yield from notes_and_warnings(returns.warnings)[0]
    yield price_chart(prices, returns, row, fit.reported if fit.is_abridged else ())
    yield tables.sources(found := gather(fit.study), gather_signals(fit.study, found))
    yield from (tables.summary(returns, row), tables.tests(returns, row))
    yield from (
        tables.days_lost(prices, fit.period, fit.study.align),
        tables.flags(prices),
    )

from tailrisk_core import Fit
from tailrisk_core.planning import first_test_row
from tailrisk_core.returns import study_prices
from tailrisk_data import date_text
from tailrisk_engine import Severity
from tailrisk_ui.data import tables
from tailrisk_ui.data.figures import price_chart
from tailrisk_ui.data.origins import markets_and_signals
from tailrisk_ui.shown import reported
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    prices, returns = study_prices(fit.study), fit.returns
    row = first_test_row(fit.study, returns)
    first, last = date_text(returns.dates[0]), date_text(returns.dates[-1])
    yield f"{len(returns):,} returns from {first} to {last}."
    yield from (f"{x.text}." for x in returns.notices if x.severity is Severity.NOTE)
    yield price_chart(prices.closes, returns, row, reported(fit))
    yield tables.sources(*markets_and_signals(fit.study))
    yield from (tables.summary(returns, row), tables.tests(returns, row))
    yield tables.days_lost(prices.closes, returns.period, fit.study.align)
    yield tables.flags(prices)

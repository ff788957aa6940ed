from tailrisk_core import Fit
from tailrisk_core.backtesting import AllocationRace
from tailrisk_engine.jobs import Job
from tailrisk_ui.notices import for_report
from tailrisk_ui.portfolio import tables
from tailrisk_ui.portfolio.figures import es_shares, race_chart
from tailrisk_ui.view import Parts


def parts(fit: Fit, comparison: Job | None) -> Parts:
    yield from (es_shares(fit), tables.risk(fit), tables.contributions(fit))
    yield from (tables.positions(fit), tables.what_if(fit))
    yield from (tables.replay(fit), tables.worst_periods(fit))
    if len(fit.returns.assets) > 1:
        yield tables.best_weights(fit)
    if len(fit.assets) > 1:
        yield tables.by_family(fit)
    if comparison:
        race = AllocationRace(fit.study, fit.returns).result(comparison)
        yield from (race_chart(race, fit.period), tables.race(race))
        yield from map(for_report, race.notices)
    elif len(fit.returns.assets) > 1:
        yield "No comparison of portfolios was run to its end with these settings."

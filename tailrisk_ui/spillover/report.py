from itertools import permutations

from tailrisk_core import Fit
from tailrisk_core.portfolio import has_portfolio
from tailrisk_ui import shown
from tailrisk_ui.notices import for_report
from tailrisk_ui.spillover import leads, tables
from tailrisk_ui.spillover.figures import covar_matrix
from tailrisk_ui.spillover.network import network
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    level, markets, lagged = fit.study.levels[0], shown.reported(fit), fit.history.lagged
    pairs = list(permutations(markets, 2))
    beyond = tables.covar_rows(fit, level, "beyond", pairs)
    yield shown.describe(markets, fit.assets)
    yield tables.describe_covar(fit, beyond)
    yield covar_matrix(fit, beyond)
    yield leads.describe(lagged)
    yield from map(for_report, lagged.notices)
    if len(lagged.leads):
        yield network(lagged, fit.assets)
        yield leads.table(lagged)
    yield leads.by_lag(lagged, *leads.strongest_pair(lagged))
    yield from (tables.covar(fit, rows) for _, rows in fit.covar_of(pairs).groupby("definition"))
    if has_portfolio(fit.returns):
        yield tables.portfolio_covar(fit)

from itertools import permutations

from tailrisk_core import Fit
from tailrisk_ui.spillover import leads, tables
from tailrisk_ui.spillover.figures import covar_matrix, stress_chart
from tailrisk_ui.spillover.network import network
from tailrisk_ui.units import largest_of
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    level, stressed = fit.study.levels[0], fit.with_a_stress()
    beyond, lagged = tables.covar_rows(fit, level, "beyond", fit.reported), fit.lagged
    yield largest_of(len(fit.reported), len(fit.assets))
    yield tables.describe_covar(fit, beyond)
    yield covar_matrix(fit, beyond)
    yield leads.describe(lagged)
    yield from (f"{warning}." for warning in lagged.warnings)
    if len(lagged.leads):
        yield network(lagged, fit.assets)
        yield leads.table(lagged)
    yield leads.by_lag(lagged, *leads.strongest_pair(lagged))
    every = fit.covar_of(permutations(fit.reported, 2)).groupby("definition")
    yield from (tables.covar(fit, rows) for _, rows in every)
    if not fit.has_portfolio:
        return
    yield tables.portfolio_covar(fit)
    yield tables.describe_stress(stressed, level)
    yield from tables.doubts_about_stress(stressed)
    yield stress_chart(stressed, next(iter(stressed.stress_scenarios)))
    yield tables.stress(stressed, level)

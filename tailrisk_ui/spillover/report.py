from tailrisk_core import Fit
from tailrisk_ui.spillover import tables
from tailrisk_ui.spillover.figures import covar_matrix, stress_chart
from tailrisk_ui.view import Parts


def parts(fit: Fit) -> Parts:
    level, stressed = fit.study.levels[0], fit.with_a_stress()
    yield covar_matrix(tables.covar_rows(fit, level, "beyond"), fit.assets)
    yield from (tables.covar(fit, rows) for _, rows in fit.covar.groupby("definition"))
    yield tables.portfolio_covar(fit)
    yield tables.describe_stress(stressed, level)
    yield stress_chart(stressed, next(iter(stressed.stress_scenarios)))
    yield tables.stress(stressed, level)

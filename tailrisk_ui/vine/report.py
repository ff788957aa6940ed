from tailrisk_core import Fit
from tailrisk_core.analysis import Tomorrow
from tailrisk_ui import shown
from tailrisk_ui.models import describe_copula, describe_model
from tailrisk_ui.units import listing
from tailrisk_ui.view import Parts
from tailrisk_ui.vine import figures, tables, words

_TREES_DRAWN = 3  # at least


def _moving(model: Tomorrow) -> Parts:
    yield words.describe_vine(model)
    chart = figures.trees_chart(model, figures.trees_from(model))
    yield chart._replace(name="forecast-trees", title=f"The forecast's vine: {chart.title.lower()}")
    if not shown.too_many(model.assets):  # else every pair would have a row
        yield tables.edges(model)._replace(name="forecast-vine", title="The forecast's vine")


def parts(fit: Fit) -> Parts:
    history = fit.history
    yield from (words.describe_vine(history), describe_model(history))
    if not fit.tomorrow.is_history:
        yield describe_copula(fit.study, fit.period)
    yield from (
        f"{name} is taken a {fit.period} earlier in this section." for name in fit.study.shift
    )
    drawn = 0
    while drawn < min(_TREES_DRAWN, history.vine.depth):
        trees = figures.trees_from(history, drawn + 1)
        yield figures.trees_chart(history, trees)
        drawn = trees[-1].number
    yield tables.edges(history)
    part = history.among(shown.reported(fit, tables.USUAL_MARKETS))
    if part is not history:
        yield f"Vines are compared among the largest risks: {listing(list(part.assets))}."
    yield tables.vines(part)
    if fit.study.copula == "moving":
        yield from _moving(fit.tomorrow)

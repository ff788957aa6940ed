from tailrisk_core import Fit
from tailrisk_ui import shown
from tailrisk_ui.models import describe_model
from tailrisk_ui.units import listing
from tailrisk_ui.view import Parts
from tailrisk_ui.vine import figures, tables, words

_TREES_DRAWN = 3  # at least


def parts(fit: Fit) -> Parts:
    history = fit.history
    yield from (words.describe_vine(history), describe_model(history))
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

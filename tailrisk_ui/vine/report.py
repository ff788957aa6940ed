from tailrisk_core import Fit
from tailrisk_ui.overview.words import describe_vines_rows
from tailrisk_ui.units import listing
from tailrisk_ui.view import Parts
from tailrisk_ui.vine import figures, tables, words

_TREES_DRAWN = 3  # at least


def parts(fit: Fit) -> Parts:
    yield from (words.describe_vine(fit), describe_vines_rows(fit))
    yield from (
        f"{name} is taken a {fit.period} earlier in this section." for name in fit.study.shift
    )
    drawn = 0
    while drawn < min(_TREES_DRAWN, fit.view().vine.depth):
        trees = figures.trees_from(fit, drawn + 1)
        yield figures.trees_chart(fit, trees)
        drawn = trees[-1].number
    yield tables.edges(fit)
    if fit.is_abridged:
        fit = fit.among(fit.ranked[: tables.USUAL_MARKETS])
        yield f"Vines are compared among the largest risks: {listing(list(fit.assets))}."
    yield tables.vines(fit)

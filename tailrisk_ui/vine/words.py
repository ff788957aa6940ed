"""What a vine says, in a few figures and sentences."""

import numpy as np

from tailrisk_core.analysis import FittedModel, later_trees
from tailrisk_core.dependence import StudentLaw
from tailrisk_engine.copulas import PairCopula
from tailrisk_ui.models import the_next
from tailrisk_ui.units import percent

_ALIKE = 0.01


def heavier_tail(copula: PairCopula, q: float) -> str:
    """By λ(q), since the limits can differ where no sample reaches. Empty if they are alike."""
    lower, upper = copula.finite_tail_dependence(q)
    return "" if abs(lower - upper) < _ALIKE else "lower" if lower > upper else "upper"


def _student_cards(model: FittedModel, law: StudentLaw) -> list[tuple[str, str, str]]:
    """Its edges are derived from one matrix, so they have no likelihood and no heavier tail."""
    pairs, q = np.triu_indices(len(model.assets), 1), percent(model.study.crash_share)
    rho, crashes = law.correlation[pairs], model.tail_dependence.value[0][pairs]
    when = f"over all pairs, for {the_next(model.period)}"
    return [
        ("Mean correlation", f"{rho.mean():z.2f}", f"The copula's ρ {when}."),
        ("Highest correlation", f"{rho.max():z.2f}", f"The largest ρ {when}."),
        (
            "Mean crash λ",
            f"{crashes.mean():.0%}",
            f"The chance, {when}, that one market has one of its worst {q} of "
            f"{model.period}s if the other does.",
        ),
        (
            "Degrees of freedom ν",
            f"{law.nu:g}",
            "Set, and not estimated. Each later tree has one more.",
        ),
    ]


def cards(model: FittedModel) -> list[tuple[str, str, str]]:
    if isinstance(model.law, StudentLaw):
        return _student_cards(model, model.law)
    vine, q = model.vine, model.study.crash_share
    first = vine.edges[: vine.dimension - 1]
    sides = [heavier_tail(edge.copula, q) for edge in first]
    about = f"Edges of the first tree whose fitted λ({percent(q)}) is a point or more higher there."
    share = f"{sum(x.loglik for x in first) / vine.loglik:.0%}" if vine.loglik > 0 else "–"
    return [
        ("Heavier lower tail", f"{sides.count('lower')} of {len(first)}", about),
        ("Heavier upper tail", f"{sides.count('upper')} of {len(first)}", about),
        ("Held by the first tree", share, "Its share of the vine's log-likelihood."),
        ("Parameters", f"{vine.parameter_count:,}", "Over all the edges of all the trees."),
    ]


def _structure(model: FittedModel) -> str:
    study = model.study
    if isinstance(model.law, StudentLaw):
        return (
            f"This is {the_next(model.period)}'s Student copula drawn as a vine: its two tails "
            "are alike, and any other trees would give the same forecast."
        )
    if study.vine == "c":
        how = "you chose it" if study.order else "it has the largest sum of |τ| with the others"
        return f"The root is {model.assets[model.vine.edges[0].first]}, because {how}."
    if study.vine == "d":
        start = ", after the start that you chose" if study.order else ""
        return f"The path is the one with the largest sum of |τ|{start}."
    which = "Each tree shown" if model.vine.rest else "Each tree"
    return f"{which} joins the pairs with the largest sum of |τ|."


def describe_later_trees(model: FittedModel) -> str:
    if not (vine := model.vine).rest:
        return ""
    chosen = "the first tree" if vine.depth == 1 else f"the first {vine.depth} trees"
    kind = later_trees(model.study, len(model.assets))
    return f"Families are chosen in {chosen}. Later trees are {kind}, and are not shown."


def describe_vine(model: FittedModel) -> str:
    count = len(model.assets)
    edge = max(model.vine.edges[: count - 1], key=lambda x: abs(x.copula.tau))
    link = (
        f"joins {model.assets[edge.first]} and {model.assets[edge.second]} "
        f"({edge.copula.label}, τ {edge.copula.tau:z.2f})."
    )
    if count == 2:
        return f"With two markets the vine is one edge, which {link}"
    later = describe_later_trees(model)
    return f"The first tree's strongest edge {link} {_structure(model)} {later}".strip()

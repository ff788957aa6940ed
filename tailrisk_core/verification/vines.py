"""Refit a vine with pyvinecopulib, which chooses its own families and an R-vine's own trees."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyvinecopulib as pv
from scipy.stats import kendalltau

from tailrisk_core.dependence.handover import (
    from_bicop,
    their_family,
    to_bicop,
    to_pyvinecopulib,
    to_structure,
)
from tailrisk_core.dependence.joint import Dependence
from tailrisk_core.verification import checks
from tailrisk_core.verification.checks import Check, Estimate, Result, confirms, judge
from tailrisk_engine import VineSpec
from tailrisk_engine.copulas import FAMILIES, Conditionals, Edge, PairCopula, information

Join = tuple[frozenset[int], frozenset[int]]  # a pair, and what it is conditional on


def _controls(kind: Any, spec: VineSpec, families: Sequence[str], **more: Any) -> Any:
    shared = [x for x in map(their_family, families) if x is not None]
    return kind(
        family_set=shared or [their_family("student")],  # an empty set would mean them all
        selection_criterion="bic" if spec.criterion == "bic" else "aic",
        preselect_families=False,
        **more,
    )


def _join(edge: Edge) -> Join:
    return frozenset((edge.first, edge.second)), edge.given


def _their_edges(tree: list[dict[str, Any]]) -> dict[Join, Edge]:
    edges = []
    for found in tree:
        first, second = (x - 1 for x in found["conditioned"])
        given = frozenset(x - 1 for x in found["conditioning"])
        edges.append(Edge(first, second, given, from_bicop(found["pair_copula"])))
    return {_join(edge): edge for edge in edges}


def _estimate(copula: PairCopula, loglik: float) -> Estimate:
    values = dict(zip(FAMILIES[copula.family].bounds, copula.parameters, strict=True))
    return Estimate(copula.label, values, float(loglik))


def _strength(edges: Iterable[Edge], known: Conditionals) -> float:
    return float(sum(abs(kendalltau(*known.inputs(edge)).statistic) for edge in edges))


def _check_edge(
    edge: Edge, twin: Edge | None, known: Conditionals, spec: VineSpec, subject: str
) -> Check:
    """Without a twin in the library's own vine, the edge is refitted alone from our inputs."""
    points, family = np.column_stack(known.inputs(edge)), edge.copula.family
    ours, shared = _estimate(edge.copula, edge.loglik), their_family(family) is not None
    if family == "indep" and spec.independence_test:
        return Check("edge", subject, ours, None, None, "not-refitted")

    def alone(families: Sequence[str]) -> PairCopula:
        return from_bicop(
            pv.Bicop.from_data(points, _controls(pv.FitControlsBicop, spec, families))
        )

    if twin is None:
        copula = alone(spec.families)
    else:
        copula = twin.copula if twin.first == edge.first else twin.copula.swapped()
    if spec.criterion == "hq" and shared and copula.family != family:
        copula = alone([family])
    theirs = _estimate(copula, to_bicop(copula).loglik(points))
    cost = information(spec.criterion, 0, 1, len(points)) / 2
    if shared:
        at_ours = float(to_bicop(edge.copula).loglik(points))
        return Check("edge", subject, ours, theirs, at_ours, judge(ours, theirs, at_ours, cost))
    # All that can be said of a family of our own is whether one of the library's beats it.
    cost *= copula.family in spec.families  # one that was no candidate must win on likelihood
    beaten = judge(ours, theirs, ours.loglik, cost) == "differs"
    return Check("edge", subject, ours, theirs, None, "differs" if beaten else "not-refitted")


def _subject(edge: Edge, names: Sequence[str]) -> str:
    given = ", ".join(names[x] for x in sorted(edge.given))
    return f"{names[edge.first]} – {names[edge.second]}" + (f" | {given}" if given else "")


def _check_total(dependence: Dependence, refitted: Any, edges: list[Check], same: bool) -> Check:
    """Vines that part ways in one tree have other inputs above it, so their totals may differ."""
    vine, label = dependence.vine, f"{dependence.spec.kind.upper()}-vine"
    ours, theirs = Estimate(label, {}, vine.loglik), Estimate(label, {}, float(refitted.loglik()))
    at_ours = None
    if all(their_family(edge.copula.family) is not None for edge in vine.edges):
        at_ours = float(to_pyvinecopulib(vine).loglik(dependence.uniforms.T))
    result: Result = "not-refitted"
    if same and not vine.rest:
        close = abs(theirs.loglik - ours.loglik) <= checks.REFITTED * len(edges)
        result = "agrees" if close else "differs"
    if not confirms(ours, at_ours, checks.SAME_ESTIMATES * len(edges)):
        result = "differs"
    return Check("vine", "Whole vine", ours, theirs, at_ours, result)


@lru_cache(maxsize=16)
def check_vine(dependence: Dependence, names: tuple[str, ...]) -> tuple[Check, ...]:
    """Each edge up to the last tree that is fitted, and then the whole."""
    spec, vine = dependence.spec, dependence.vine
    last = min(spec.truncation or vine.depth, vine.depth)
    refitted = pv.Vinecop.from_data(
        dependence.uniforms.T,
        _controls(pv.FitControlsVinecop, spec, spec.families, trunc_lvl=last),
        structure=None if spec.kind == "r" else to_structure(vine),
    )
    known = vine.conditionals(dict(enumerate(dependence.uniforms)))
    found: list[Check] = []
    same = True  # whether the library's vine has been ours in every tree so far
    for number, tree in enumerate(refitted.get_trees()[:last], 1):
        ours = [edge for edge in vine.edges if edge.tree == number]
        theirs, same_inputs = _their_edges(tree) if same else {}, same
        for edge in ours:
            twin = theirs.get(_join(edge))
            check = _check_edge(edge, twin, known, spec, _subject(edge, names))
            if same_inputs and twin is None:
                gap = abs(_strength(theirs.values(), known) - _strength(ours, known))
                if not gap <= checks.TREE_STRENGTH:
                    other = Estimate("Joins other pairs", {}, np.nan)
                    check = check._replace(theirs=other, result="differs")
            found.append(check)
            same &= check.result == "agrees" and bool(
                twin and twin.copula.family == edge.copula.family
            )
    return (*found, _check_total(dependence, refitted, found, same))

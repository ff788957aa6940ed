"""A static vine set moving, to be looked at: its edges, and crash dependence over all pairs."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tailrisk_core.dependence.edges import fit_edge, with_dynamics
from tailrisk_core.dependence.joint import Dependence
from tailrisk_engine import Dynamics
from tailrisk_engine.copulas import Conditionals, Edge, PairCopula, Vine, select_pair
from tailrisk_engine.numerics import Array


@lru_cache(maxsize=8)
def moving_vine(static: Dependence, dynamics: Dynamics) -> Vine:
    """With the same edges and families. Later trees are refitted to what the earlier leave."""
    spec, edges = replace(static.spec, dynamics=dynamics), []
    known = Conditionals(dict(enumerate(static.uniforms)))
    for edge in static.vine.edges:
        u, v = known.inputs(edge)
        if edge.given and edge.copula.parameters:
            again = select_pair(u, v, [edge.copula.family])
            edge = replace(edge, copula=again.copula, loglik=again.loglik)
        edges.append(with_dynamics(edge, u, v, spec))
        known.advance(edges[-1])
    return replace(static.vine, edges=tuple(edges))


@lru_cache(maxsize=2)
def edge_series(static: Dependence, dynamics: Dynamics) -> list[Array]:
    """The pair of series that each edge of the moving vine joins."""
    return moving_vine(static, dynamics).through_time(static.uniforms)[0]


class CrashPath(NamedTuple):
    """Lower λ(q), as a mean over all pairs."""

    daily: Array
    static: float
    pairs: int
    moving_pairs: int


@lru_cache(maxsize=8)
def _pairs(static: Dependence, dynamics: Dynamics) -> tuple[Edge, ...]:
    spec, u = replace(static.spec, dynamic=True, dynamics=dynamics), static.uniforms
    first_tree = moving_vine(static, dynamics).edges[: len(u) - 1]
    known = {frozenset((edge.first, edge.second)): edge for edge in first_tree}
    return tuple(
        known.get(frozenset((i, j))) or fit_edge(i, j, frozenset(), u[i], u[j], spec)
        for i, j in combinations(range(len(u)), 2)
    )


@lru_cache(maxsize=8)
def crash_path(static: Dependence, dynamics: Dynamics, q: float) -> CrashPath:
    """Each pair has a copula of its own, which moves only if the criterion prefers that."""

    def lower(copula: PairCopula) -> float:
        return copula.finite_tail_dependence(q)[0]

    edges, u = _pairs(static, dynamics), static.uniforms
    levels, total = [lower(edge.copula) for edge in edges], np.zeros(u.shape[1])
    for edge, level in zip(edges, levels, strict=True):
        moving = edge.dynamics if edge.moves else None
        total += moving.measured(lower, u[edge.first], u[edge.second]) if moving else level
    moves = sum(edge.moves for edge in edges)
    return CrashPath(total / len(edges), float(np.mean(levels)), len(edges), moves)

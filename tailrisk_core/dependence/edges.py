"""Fit one edge as a spec asks: its family, and whether it moves through time."""

from dataclasses import replace

from tailrisk_engine import VineSpec
from tailrisk_engine.copulas import Edge, PairCopula, PairFit, fit_dynamic, kendall_tau, select_pair
from tailrisk_engine.numerics import Z_95, Array


def _looks_independent(u: Array, v: Array) -> bool:
    """Kendall's τ does not differ from zero at 5%."""
    n = len(u)
    return bool(abs(kendall_tau(u, v)) < Z_95 * (2 * (2 * n + 5) / (9 * n * (n - 1))) ** 0.5)


def fit_edge(
    first: int, second: int, given: frozenset[int], u: Array, v: Array, spec: VineSpec
) -> Edge:
    truncated = len(given) >= (spec.truncation or len(given) + 1)
    if truncated or (spec.independence_test and _looks_independent(u, v)):
        fit = PairFit(PairCopula(), 0.0)
    else:
        fit = select_pair(u, v, spec.families, spec.criterion)
    edge = Edge(first, second, given, fit.copula, fit.loglik)
    return with_dynamics(edge, u, v, spec) if spec.dynamic else edge


def with_dynamics(edge: Edge, u: Array, v: Array, spec: VineSpec) -> Edge:
    """A static edge with its moving fit, which it follows if the criterion prefers that."""
    if not edge.copula.unrotated.moving:
        return edge
    static = PairFit(edge.copula, edge.loglik)
    moving = fit_dynamic(static, u, v, spec.dynamics)
    kept = moving.score(spec.criterion, len(u)) < static.score(spec.criterion, len(u))
    return replace(edge, loglik=(moving if kept else static).loglik, dynamics=moving, moves=kept)

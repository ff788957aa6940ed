"""Fit one edge as a spec asks: its family, and whether it moves through time."""

from tailrisk_core.dependence.dynamic import fit_dynamic
from tailrisk_core.dependence.kendall import kendall_tau
from tailrisk_core.dependence.pair import PairCopula, PairFit, information, select_pair
from tailrisk_core.dependence.vine import Edge
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.study.specs import VineSpec


def _looks_independent(u: Array, v: Array) -> bool:
    """Kendall's τ does not differ from zero at 5%."""
    n = len(u)
    return bool(abs(kendall_tau(u, v)) < 1.96 * (2 * (2 * n + 5) / (9 * n * (n - 1))) ** 0.5)


def fit_edge(
    first: int, second: int, given: frozenset[int], u: Array, v: Array, spec: VineSpec
) -> Edge:
    truncated = len(given) >= (spec.truncation or len(given) + 1)
    if truncated or (spec.independence_test and _looks_independent(u, v)):
        fit = PairFit(PairCopula(), 0.0)
    else:
        fit = select_pair(u, v, spec.families, spec.criterion)
    if not (spec.dynamic and fit.copula.unrotated.moving):
        return Edge(first, second, given, fit.copula, fit.loglik)
    moving = fit_dynamic(fit, u, v)
    score = information(spec.criterion, moving.loglik, moving.parameter_count, len(u))
    kept = score < fit.score(spec.criterion, len(u))
    return Edge(first, second, given, fit.copula, (moving if kept else fit).loglik, moving, kept)

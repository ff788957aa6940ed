"""Choose a vine's structure and families tree by tree (Dißmann and others 2013)."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, pairwise, permutations

import numpy as np

from tailrisk_core.dependence.edges import fit_edge
from tailrisk_engine import VineSpec
from tailrisk_engine.copulas import Conditional, Conditionals, Edge, Vine, fit_rest, kendall_matrix
from tailrisk_engine.numerics import Array

Join = tuple[int, int, frozenset[int]]

_EXACT_PATH_LIMIT = 8


def _strengths(known: Conditionals, variables: Sequence[int], given: frozenset[int]) -> Array:
    """The matrix of |τ| between variables, given a set of others."""
    return np.abs(kendall_matrix([known.get(x, given) for x in variables]))


def _star(
    known: Conditionals, dimension: int, roots: list[int], chosen: Sequence[int]
) -> list[Join]:
    """Join every variable to the next root, which is appended to `roots`."""
    given = frozenset(roots)
    rest = [x for x in range(dimension) if x not in given]
    if len(roots) < len(chosen):
        root = chosen[len(roots)]
    else:
        root = rest[int(_strengths(known, rest, given).sum(axis=0).argmax())]
    roots.append(root)
    return [(root, x, given) for x in rest if x != root]


def strongest_path(strength: Array, start: Sequence[int]) -> list[int]:
    """The path that begins with `start` and has the largest sum of strengths.

    Exact for up to eight free variables; beyond, the best greedy path, improved by 2-opt.
    """
    rest = [x for x in range(len(strength)) if x not in start]
    if len(rest) <= _EXACT_PATH_LIMIT:
        paths = np.array([(*start, *tail) for tail in permutations(rest)])
        return list(
            paths[strength[paths[:, :-1], paths[:, 1:]].sum(axis=1).round(12).argmax()].tolist()
        )

    def total(path: list[int]) -> float:
        return float(strength[path[:-1], path[1:]].sum())

    def greedy(path: list[int]) -> list[int]:
        while len(path) < len(strength):
            path.append(
                max((x for x in rest if x not in path), key=lambda x: strength[path[-1], x])
            )
        return path

    path = max((greedy([*start, x]) for x in rest), key=total)
    while True:
        spans = combinations(range(len(start), len(path) + 1), 2)
        best = max((path[:i] + path[i:j][::-1] + path[j:] for i, j in spans), key=total)
        if total(best) <= total(path) + 1e-12:
            return path
        path = best


def spanning_tree(
    strengths_of: Callable[[Sequence[int], frozenset[int]], Array], ends: list[Conditional]
) -> list[Join]:
    """Kruskal's maximum spanning tree. Two nodes may join if they condition on the same set."""
    groups = defaultdict(list)
    for variable, given in ends:
        groups[given].append(variable)
    candidates: list[Join] = []
    strengths = []
    for given, variables in groups.items():
        if len(variables) > 1:
            candidates += [(*pair, given) for pair in combinations(variables, 2)]
            matrix = strengths_of(variables, given).tolist()
            strengths += [x for i, row in enumerate(matrix) for x in row[i + 1 :]]
    component = {given | {variable}: {given | {variable}} for variable, given in ends}
    joins = []
    for i in np.argsort(np.negative(strengths), kind="stable").tolist():
        first, second, given = candidates[i]
        one, other = component[given | {first}], component[given | {second}]
        if one is not other:
            one |= other
            component.update(dict.fromkeys(other, one))
            joins.append((min(first, second), max(first, second), given))
            if len(one) == len(component):
                break
    return joins


def fit_vine(uniforms: Array, spec: VineSpec) -> Vine:
    """Fit to points given as (variables, days)."""
    dimension = len(uniforms)
    known = Conditionals(dict(enumerate(uniforms)))
    ends: list[Conditional] = [(x, frozenset()) for x in range(dimension)]
    roots: list[int] = []
    edges: list[Edge] = []
    for tree in range(1, dimension):
        if spec.kind == "c":
            joins = _star(known, dimension, roots, spec.order)
        elif spec.kind == "d" and tree == 1:
            path = strongest_path(_strengths(known, range(dimension), frozenset()), spec.order)
            joins = [(first, second, frozenset()) for first, second in pairwise(path)]
        else:  # above a path, only one tree is possible
            joins = spanning_tree(partial(_strengths, known), ends)
        ends = []
        for first, second, given in joins:
            u, v = known.get(first, given), known.get(second, given)
            edges.append(fit_edge(first, second, given, u, v, spec))
            known.advance(edges[-1])
            ends += [(first, given | {second}), (second, given | {first})]
        if tree == spec.gaussian_after and len(joins) > 1:
            rest = fit_rest(edges[-len(joins) :], known, spec.truncation)
            return Vine(dimension, tuple(edges), rest)
    return Vine(dimension, tuple(edges))

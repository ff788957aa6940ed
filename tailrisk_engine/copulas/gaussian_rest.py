"""A large vine's later trees, all Gaussian (Brechmann, Czado and Aas 2012).

Making them independent would drop thousands of small correlations, whose sum is much of a book's
risk. In normal scores a Gaussian edge is linear, so a whole tree is one array operation, and
drawing a variable through all of them is one weighted sum.

The last chosen tree is rooted, so that its edge k hangs below edge `parents[k]`, or below the root
(−1). Each edge gives two series: its new variable's transform, and then that of its other end.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from tailrisk_engine.copulas.conditionals import Conditional, Conditionals, Edge
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.arrays import Array, inside_unit
from tailrisk_engine.numerics.compiled import kernel
from tailrisk_engine.numerics.normal import normal_scores

_LARGEST = 0.999


@kernel
def _weighted_sum(weights: Array, scores: Array) -> Array:
    total = np.zeros(scores.shape[1])
    for row in range(len(weights)):
        if weights[row] != 0:
            for point in range(len(total)):
                total[point] += weights[row] * scores[row, point]
    return total


def _partners(parents: Array, tree: int) -> Array:
    """The series that each edge past `tree` joins next: its parent's second, or else the first
    of edge `tree`, which is then the root."""
    above = parents[tree + 1 :]
    return np.where(above >= tree, 2 * above + 1, 2 * tree)


def _through_trees(
    series: Array, parents: Array, correlation: Callable[[int, Array, Array], Array]
) -> Iterator[Array]:
    """Pass the series through each tree in turn, in place, and give that tree's correlations."""
    for tree in range(len(parents) - 1):
        own, other = series[2 * tree + 2 :: 2], series[_partners(parents, tree)]
        rho = correlation(tree, own, other)[:, None]
        spread = np.sqrt(1 - rho * rho)
        series[2 * tree + 3 :: 2] = (other - rho * own) / spread
        own[:] = (own - rho * other) / spread
        yield rho[:, 0]


class _Route(NamedTuple):
    """For each variable in the order drawn: its normal score given all earlier ones, as weights
    on the series, and which of those is its own."""

    weights: Array
    own: list[int]


@dataclass(frozen=True, eq=False)
class GaussianRest:
    series: tuple[Conditional, ...]
    parents: Array
    correlations: tuple[Array, ...]  # by tree
    loglik: float
    _routes: dict[int, _Route] = field(default_factory=dict, repr=False)

    @property
    def parameter_count(self) -> int:
        return sum(int(np.count_nonzero(rho)) for rho in self.correlations)

    def _owners(self) -> Iterator[Array]:
        """After each tree, the first series of the variable that each series is now about."""
        owners = np.arange(len(self.series))
        for tree in range(len(self.correlations)):
            owners[2 * tree + 3 :: 2] = owners[_partners(self.parents, tree)]
            yield owners

    def edges(self) -> Iterator[Edge]:
        given = [others for _, others in self.series[::2]]
        for tree, owners in enumerate(self._owners()):
            for k, rho in enumerate(self.correlations[tree].tolist(), tree + 1):
                first, second = (self.series[owners[i]][0] for i in (2 * k, 2 * k + 1))
                copula = PairCopula("gaussian", 0, (rho,)) if rho else PairCopula()
                yield Edge(first, second, given[k], copula)
                given[k] |= {second}

    def _route(self, drawn: Sequence[int] = ()) -> _Route:
        """Onward from the variables of one edge of the last chosen tree; or else of the first."""
        edges = [others | {variable} for variable, others in self.series[::2]]
        start = edges.index(frozenset(drawn)) if drawn else 0
        if (route := self._routes.get(start)) is None:
            weights, rows, own = np.eye(len(self.series)), [], []
            trees = _through_trees(weights, self.parents, lambda t, *_: self.correlations[t])
            for tree, (_, owners) in enumerate(zip(trees, self._owners(), strict=True)):
                newest = 2 * start + 1 if tree < start else 2 * tree + 2
                rows.append(weights[newest].copy())
                own.append(int(owners[newest]))
            self._routes.clear()
            route = self._routes[start] = _Route(np.array(rows), own)
        return route

    def order_after(self, drawn: Sequence[int]) -> list[int]:
        return [self.series[own][0] for own in self._route(drawn).own]

    def _scores(self, known: Conditionals) -> Array:
        return np.array([normal_scores(known.get(*series)) for series in self.series])

    def _log_ratios(self, known: Conditionals, drawn: Sequence[int] = ()) -> Array:
        """What these trees add to each variable's log density given all earlier ones."""
        (weights, own), scores = self._route(drawn), self._scores(known)
        final = np.array([_weighted_sum(row, scores) for row in weights])
        slopes = weights[np.arange(len(own)), own]
        return np.asarray(np.log(slopes)[:, None] + (scores[own] ** 2 - final**2) / 2)

    def log_density(self, known: Conditionals) -> Array:
        return np.asarray(self._log_ratios(known).sum(axis=0))

    def log_weights(self, known: Conditionals, drawn: Sequence[int], fixed: int) -> Array:
        return np.asarray(self._log_ratios(known, drawn)[self.order_after(drawn).index(fixed)])

    def rosenblatt(self, known: Conditionals, drawn: Sequence[int]) -> Array:
        scores = self._scores(known)
        return np.array([ndtr(_weighted_sum(row, scores)) for row in self._route(drawn).weights])

    def draw(
        self, known: Conditionals, drawn: Sequence[int], independent: Array, fixed: Collection[int]
    ) -> None:
        """Add the other variables to `known`, but for those that are `fixed` there already."""
        scores = np.zeros((len(self.series), independent.shape[1]))
        missing = np.ones(len(scores), dtype=bool)
        for weights, own, noise in zip(*self._route(drawn), independent, strict=True):
            if self.series[own][0] in fixed:
                continue
            missing[own] = False
            for needed in np.flatnonzero(missing & (weights != 0)):
                scores[needed] = normal_scores(known.get(*self.series[needed]))
                missing[needed] = False
            scores[own] = (normal_scores(noise) - _weighted_sum(weights, scores)) / weights[own]
            known.solve(*self.series[own], inside_unit(ndtr(scores[own])))


def _rooted(tree: Sequence[Edge]) -> tuple[tuple[Conditional, ...], Array]:
    """A tree's nodes are the sets of variables that its edges' transforms are conditional on."""
    leaving = defaultdict(list)
    for edge in tree:
        ends = [(x, edge.variables - {x}) for x in (edge.first, edge.second)]
        for new, other in (ends, ends[::-1]):
            leaving[new[1]].append((new, other))
    nodes = [max(leaving, key=lambda node: len(leaving[node]))]
    series: list[Conditional] = []
    parents, seen = [], set(nodes)
    for parent, node in enumerate(nodes, -1):  # it grows, breadth first
        for new, other in leaving[node]:
            if other[1] not in seen:
                seen.add(other[1])
                nodes.append(other[1])
                series += [new, other]
                parents.append(parent)
    return tuple(series), np.array(parents)


def fit_rest(tree: Sequence[Edge], known: Conditionals, last_tree: int | None) -> GaussianRest:
    """Above the last chosen tree. Past `last_tree`, or half as many trees as days, where a
    correlation would be mostly noise, edges are independent."""
    series, parents = _rooted(tree)
    scores = np.array([normal_scores(known.get(*x)) for x in series])
    before, days = float((scores[::2] ** 2).sum()), scores.shape[1]
    fitted = min(last_tree or days, days // 2) - tree[0].tree

    def correlation(number: int, x: Array, y: Array) -> Array:
        xy, xx, yy = (np.einsum("ed,ed->e", a, b) for a, b in ((x, y), (x, x), (y, y)))
        rho: Array = np.clip(xy / np.sqrt(xx * yy + 1e-300), -_LARGEST, _LARGEST)
        return rho * (number < fitted)

    found = tuple(_through_trees(scores, parents, correlation))
    spreads = sum(float(np.log1p(-rho * rho).sum()) for rho in found)
    loglik = (before - float((scores[::2] ** 2).sum()) - days * spreads) / 2
    return GaussianRest(series, parents, found, loglik)

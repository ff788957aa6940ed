"""A vine copula as a list of edges, with its density and sampling."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailrisk_engine.copulas.conditionals import (
    NOTHING,
    Conditional as Conditional,
    Conditionals as Conditionals,
    Edge as Edge,
)
from tailrisk_engine.copulas.gaussian_rest import GaussianRest
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.arrays import Array

_VALUES_AT_ONCE = 8_000_000  # bounds the memory of sampling a large vine
_POINTS_AT_ONCE = 16_384  # more would fall out of the processor's cache


@dataclass(frozen=True)
class Vine:
    """Edges come tree by tree. Arrays of points are (variables, points).

    With a `rest`, `edges` holds only the trees before it.
    """

    dimension: int
    edges: tuple[Edge, ...]
    rest: GaussianRest | None = None

    @property
    def depth(self) -> int:
        """The number of trees in `edges`."""
        return self.edges[-1].tree if self.edges else 0

    def whole(self) -> "Vine":
        """The same copula with every edge listed."""
        return Vine(self.dimension, (*self.edges, *self.rest.edges())) if self.rest else self

    @property
    def loglik(self) -> float:
        return sum(edge.loglik for edge in self.edges) + (self.rest.loglik if self.rest else 0)

    @property
    def parameter_count(self) -> int:
        later = self.rest.parameter_count if self.rest else 0
        return sum(len(edge.copula.parameters) for edge in self.edges) + later

    def conditionals(self, uniforms: dict[int, Array]) -> Conditionals:
        conditionals = Conditionals(uniforms)
        conditionals.links = self._links
        return conditionals

    @cached_property
    def _links(self) -> dict[Conditional, tuple[int, PairCopula]]:
        conditionals = Conditionals({})
        for edge in self.edges:
            conditionals.add(edge)
        return conditionals.links

    def through_time(self, uniforms: Array) -> tuple[list[Array], "Vine"]:
        """Each edge's pair of series over these days, and the vine of the day after them."""
        known = Conditionals(dict(enumerate(uniforms)))
        edges = tuple(replace(edge, copula=known.advance(edge), moves=False) for edge in self.edges)
        return [np.array(known.inputs(edge)) for edge in edges], replace(self, edges=edges)

    def sampling_order(self, start: tuple[int, ...] = ()) -> list[int]:
        """An order in which each variable's law is known given all those before it.

        Any variable can come first, and any of its neighbours in the first tree second. A `rest`
        orders the variables that `edges` do not reach.
        """
        order = list(start or [self.edges[0].first if self.edges else 0])
        while len(order) <= self.depth:
            before = frozenset(order)
            order.append(next(x for x in range(self.dimension) if (x, before) in self._links))
        return order

    def log_density(self, uniforms: Array) -> Array:
        known = self.conditionals(dict(enumerate(uniforms)))
        total = np.zeros(uniforms.shape[1])
        for edge in self.edges:
            total += edge.copula.log_density(*known.inputs(edge))
        if self.rest:
            total += self.rest.log_density(known)
        return total

    def rosenblatt(self, uniforms: Array) -> Array:
        """What `sample` turns into these points."""
        known, order = self.conditionals(dict(enumerate(uniforms))), self.sampling_order()
        first = np.array([known.get(x, frozenset(order[:i])) for i, x in enumerate(order)])
        return np.vstack((first, self.rest.rosenblatt(known, order))) if self.rest else first

    def _draw(
        self, known: Conditionals, independent: Array, order: list[int], fixed: Collection[int] = ()
    ) -> Array:
        for position, variable in enumerate(order):
            if variable not in fixed:
                known.solve(variable, frozenset(order[:position]), independent[position])
        if self.rest:
            self.rest.draw(known, order, independent[len(order) :], fixed)
        return np.array([known.get(x, NOTHING) for x in range(self.dimension)])

    def sample(self, independent: Array, start: tuple[int, ...] = ()) -> Array:
        """The inverse Rosenblatt transform. Row k of the input drives the k-th variable drawn."""
        order, out = self.sampling_order(start), np.empty_like(independent)
        series = 2 * len(self.edges) + self.dimension
        chunk = min(max(1024, _VALUES_AT_ONCE // series), _POINTS_AT_ONCE)
        for begin in range(0, out.shape[1], chunk):
            points = slice(begin, begin + chunk)
            out[:, points] = self._draw(self.conditionals({}), independent[:, points], order)
        return out

    def sample_with(
        self, independent: Array, first: int, fixed: Mapping[int, float]
    ) -> tuple[Array, Array]:
        """Draws from `first` on with more variables fixed, and the logs of their weights.

        A vine gives such a variable's law only after certain others, so these are drawn without it
        and then weighted by how likely they make its value.
        """
        order = [first]
        while fixed.keys() - order and len(order) <= self.depth:
            ready = [x for x in range(self.dimension) if (x, frozenset(order)) in self._links]
            order.append(next((x for x in ready if x in fixed), ready[0]))
        order = self.sampling_order(tuple(order))
        known = self.conditionals({x: np.full(independent.shape[1], u) for x, u in fixed.items()})
        drawn, weights = self._draw(known, independent, order, fixed), np.zeros_like(independent[0])
        if self.rest:
            for variable in fixed.keys() - order:
                weights += self.rest.log_weights(known, order, variable)
            order += self.rest.order_after(order)
        for variable in fixed:
            earlier = frozenset(order[: order.index(variable) + 1])
            for edge in self.edges:
                if variable in (edge.first, edge.second) and edge.variables <= earlier:
                    weights += edge.copula.log_density(*known.inputs(edge))
        return drawn, weights

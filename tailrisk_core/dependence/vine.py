"""A vine copula as a list of edges, with its density and sampling."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailrisk_core.dependence.dynamic import DynamicPair
from tailrisk_core.dependence.pair import PairCopula
from tailrisk_core.numerics.arrays import Array

# The transform of one variable given a set of others.
Conditional = tuple[int, frozenset[int]]

_NOTHING: frozenset[int] = frozenset()
_VALUES_AT_ONCE = 8_000_000  # bounds the memory of sampling a large vine
_POINTS_AT_ONCE = 16_384  # more would fall out of the processor's cache


@dataclass(frozen=True)
class Edge:
    """The copula of variables `first` and `second`, given those in `given`."""

    first: int
    second: int
    given: frozenset[int]
    copula: PairCopula
    loglik: float = 0.0
    dynamics: DynamicPair | None = None
    moves: bool = False  # whether the criterion prefers the dynamics to `copula`, the static fit

    def through_time(self, u: Array, v: Array) -> tuple[PairCopula, PairCopula]:
        """The copula over these days, and on the day after them."""
        if not (self.dynamics and self.moves):
            return self.copula, self.copula
        paths = self.dynamics.paths(u, v)
        return self.dynamics.copula(paths, slice(-1)), self.dynamics.copula(paths, -1)

    @property
    def tree(self) -> int:
        return len(self.given) + 1


class Conditionals:
    """The conditional transforms of a set of points, each computed when first asked for."""

    def __init__(self, uniforms: dict[int, Array]) -> None:
        self.known = {(variable, _NOTHING): u for variable, u in uniforms.items()}
        self.links: dict[Conditional, tuple[int, PairCopula]] = {}

    def add(self, edge: Edge) -> None:
        """Record how each end follows from the other, with the copula of (other, end)."""
        self.links[edge.second, edge.given | {edge.first}] = (edge.first, edge.copula)
        self.links[edge.first, edge.given | {edge.second}] = (edge.second, edge.copula.swapped())

    def advance(self, edge: Edge) -> PairCopula:
        """Add an edge that may move through the points, and give its copula for the next."""
        past, coming = edge.through_time(*self.inputs(edge)) if edge.moves else [edge.copula] * 2
        self.add(replace(edge, copula=past) if edge.moves else edge)
        return coming

    def inputs(self, edge: Edge) -> tuple[Array, Array]:
        return self.get(edge.first, edge.given), self.get(edge.second, edge.given)

    def get(self, variable: int, given: frozenset[int]) -> Array:
        if (variable, given) not in self.known:
            other, copula = self.links[variable, given]
            rest = given - {other}
            self.known[variable, given] = copula.h(self.get(other, rest), self.get(variable, rest))
        return self.known[variable, given]

    def solve(self, variable: int, given: frozenset[int], value: Array) -> None:
        """Set a variable's transform, and undo its conditioning one variable at a time."""
        self.known[variable, given] = value
        while given:
            other, copula = self.links[variable, given]
            given -= {other}
            value = self.known[variable, given] = copula.h_inverse(self.get(other, given), value)


@dataclass(frozen=True)
class Vine:
    """Edges come tree by tree. Arrays of points are (variables, points)."""

    dimension: int
    edges: tuple[Edge, ...]

    @property
    def loglik(self) -> float:
        return sum(edge.loglik for edge in self.edges)

    @property
    def parameter_count(self) -> int:
        return sum(len(edge.copula.parameters) for edge in self.edges)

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
        return [np.array(known.inputs(edge)) for edge in edges], Vine(self.dimension, edges)

    def sampling_order(self, start: tuple[int, ...] = ()) -> list[int]:
        """An order in which each variable's law is known given all those before it.

        Any variable can come first, and any of its neighbours in the first tree second.
        """
        order = list(start or [self.edges[0].first if self.edges else 0])
        while len(order) < self.dimension:
            before = frozenset(order)
            order.append(next(x for x in range(self.dimension) if (x, before) in self._links))
        return order

    def log_density(self, uniforms: Array) -> Array:
        known = self.conditionals(dict(enumerate(uniforms)))
        total = np.zeros(uniforms.shape[1])
        for edge in self.edges:
            total += edge.copula.log_density(*known.inputs(edge))
        return total

    def sample(self, independent: Array, start: tuple[int, ...] = ()) -> Array:
        """The inverse Rosenblatt transform. Row k of the input drives the k-th variable drawn."""
        order = self.sampling_order(start)
        out = np.empty_like(independent)
        chunk = min(max(1024, _VALUES_AT_ONCE // self.dimension**2), _POINTS_AT_ONCE)
        for begin in range(0, out.shape[1], chunk):
            points = slice(begin, begin + chunk)
            known = self.conditionals({})
            for position, variable in enumerate(order):
                known.solve(variable, frozenset(order[:position]), independent[position, points])
                out[variable, points] = known.get(variable, _NOTHING)
        return out

    def sample_with(
        self, independent: Array, first: int, fixed: int, value: float
    ) -> tuple[Array, Array]:
        """Draws from `first` on with one more variable fixed, and the logs of their weights.

        A vine gives that variable's law only after certain others, so these are drawn without it
        and then weighted by how likely they make its value.
        """
        order = [first]
        while fixed not in order:
            ready = [x for x in range(self.dimension) if (x, frozenset(order)) in self._links]
            order.append(fixed if fixed in ready else ready[0])
        earlier, order = frozenset(order), self.sampling_order(tuple(order))
        known = self.conditionals({fixed: np.full(independent.shape[1], value)})
        for position, variable in enumerate(order):
            if variable != fixed:
                known.solve(variable, frozenset(order[:position]), independent[position])
        weights = np.zeros(independent.shape[1])
        for edge in self.edges:
            if (
                fixed in (edge.first, edge.second)
                and edge.given | {edge.first, edge.second} <= earlier
            ):
                weights += edge.copula.log_density(*known.inputs(edge))
        return np.array([known.get(x, _NOTHING) for x in range(self.dimension)]), weights

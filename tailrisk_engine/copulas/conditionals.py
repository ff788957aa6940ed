"""A vine's edges, and the conditional transforms that they lead to."""

from dataclasses import dataclass, replace

from tailrisk_engine.copulas.dynamic import DynamicPair
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.arrays import Array

# The transform of one variable given a set of others.
Conditional = tuple[int, frozenset[int]]

NOTHING: frozenset[int] = frozenset()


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

    @property
    def variables(self) -> frozenset[int]:
        return self.given | {self.first, self.second}


class Conditionals:
    """The conditional transforms of a set of points, each computed when first asked for."""

    def __init__(self, uniforms: dict[int, Array]) -> None:
        self.known = {(variable, NOTHING): u for variable, u in uniforms.items()}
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

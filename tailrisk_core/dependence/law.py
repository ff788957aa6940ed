"""A joint law of the markets' uniforms. Every measure is written once against it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

import numpy as np

from tailrisk_core.dependence.tail_matrix import Implied, implied
from tailrisk_engine.copulas import Definition, PairCopula, Vine, target_probabilities
from tailrisk_engine.numerics import Array

Pairs = tuple[tuple[int, int], ...]  # (source, target)
Chances = tuple[float, ...]  # tail probabilities, one for each level


class OutOfRangeError(Exception):
    """The law has almost no scenario like the one that is asked for."""


class PairLaw:
    """Each pair's copula. It is all that CoVaR needs, and all that a simple rival has."""

    def __init__(
        self, copula_of: Callable[[int, int], PairCopula], seen: Array | None = None
    ) -> None:
        self._copula_of = copula_of
        self.seen = seen  # the uniforms as (markets, days), if the copulas are fitted to such
        self._chances: dict[object, Array] = {}

    def pair(self, first: int, second: int) -> PairCopula:
        """A pair is always fitted in one order, so that every measure of it rests on one fit."""
        if first < second:
            return self._copula_of(first, second)
        return self._copula_of(second, first).swapped()

    def target_chances(self, pairs: Pairs, a: Chances, b: Chances, definition: Definition) -> Array:
        """As (pairs, levels): the probability at which each target's own law gives its CoVaR."""
        if (key := (pairs, a, b, definition)) not in self._chances:
            found = [target_probabilities(self.pair(*x), a, b, definition) for x in pairs]
            self._chances[key] = np.reshape(found, (len(pairs), len(b)))
        return self._chances[key]


class JointLaw(PairLaw, ABC):
    """Points and uniforms are (markets, scenarios). The points are independent."""

    @abstractmethod
    def sample(self, points: Array) -> Array:
        """Scenarios of the uniforms."""

    @abstractmethod
    def sample_given(self, given: Mapping[int, Array | float], points: Array) -> Array:
        """Scenarios with these markets' uniforms fixed. Their number of points goes unused."""

    @property
    @abstractmethod
    def vine(self) -> Vine:
        """The same law, edge by edge."""

    def tail_dependence(self, q: float) -> Implied:
        return implied(self.vine, q)


class Independent(JointLaw):
    def __init__(self, markets: int) -> None:
        super().__init__(lambda *_: PairCopula())
        self._markets = markets

    def sample(self, points: Array) -> Array:
        return points

    def sample_given(self, given: Mapping[int, Array | float], points: Array) -> Array:
        free = iter(points[len(given) :])
        rows = [given[i] if i in given else next(free) for i in range(self._markets)]
        return np.array([np.broadcast_to(row, points.shape[1]) for row in rows])

    @property
    def vine(self) -> Vine:
        return Vine(self._markets, ())

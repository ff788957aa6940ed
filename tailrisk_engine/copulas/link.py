"""What the recursions share: which of a copula's parameters move, and within what ranges."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from tailrisk_engine.copulas.families.base import Parameters
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.arrays import Array


class Link(NamedTuple):
    """Logistic onto (low, high), with an entry for each moving parameter."""

    low: Array
    high: Array
    level: Array  # the static value

    @classmethod
    def of(cls, copula: PairCopula) -> "Link":
        family = copula.unrotated
        low, high = np.array(family.moving, dtype=float).T
        level = np.array(copula.parameters[: len(low)])
        # A range that left the static value out could not nest the static fit.
        widest = np.array(list(family.bounds.values()))[: len(low), 1]
        return cls(low, np.where(level < high, high, widest), level)

    @property
    def share(self) -> Array:
        """Of its range, at which each static value lies."""
        return np.asarray(((self.level - self.low) / (self.high - self.low)).clip(1e-7, 1 - 1e-7))


def moved(copula: PairCopula, values: Sequence[Array | float]) -> PairCopula:
    """With other values of its moving parameters: one each, or one for each point."""
    parameters = cast(Parameters, (*values, *copula.parameters[len(values) :]))
    return replace(copula, parameters=parameters)

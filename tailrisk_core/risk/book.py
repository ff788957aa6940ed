"""The one place where markets' returns become a portfolio's."""

from dataclasses import dataclass

import numpy as np

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.study import Study


@dataclass(frozen=True)
class Book:
    """Returns come in percent, with markets along the first axis."""

    weights: tuple[float, ...]

    @classmethod
    def of(cls, study: Study, markets: tuple[str, ...]) -> "Book":
        return cls(study.weights_for(markets))

    @property
    def in_keys(self) -> object:
        return self.weights

    def result(self, returns: Array) -> Array:
        # einsum, unlike BLAS, sums in the same order for any number of threads.
        return np.asarray(np.einsum("a,a...->...", np.asarray(self.weights), returns))

    def with_markets(self, returns: Array) -> Array:
        """The portfolio's result as a first row above the markets' own."""
        return np.concatenate((self.result(returns)[None], returns))

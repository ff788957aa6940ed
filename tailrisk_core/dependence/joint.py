"""Margins joined by a vine."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tailrisk_core.dependence.pair import PairCopula, select_pair
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_core.dependence.vine import Vine
from tailrisk_core.margins.margin import Margin
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.specs import VineSpec


@dataclass(frozen=True, eq=False)
class Dependence:
    spec: VineSpec
    uniforms: Array  # (assets, days)
    vine: Vine
    _own_fits: dict[tuple[int, int], PairCopula] = field(default_factory=dict, repr=False)

    def pair(self, first: int, second: int) -> PairCopula:
        """A pair's own copula: its edge in the first tree, or one selected in the same way."""
        if direct := self.vine.direct_copula(first, second):
            return direct
        if first > second:
            return self.pair(second, first).swapped()
        if (first, second) not in self._own_fits:
            fit = select_pair(self.uniforms[first], self.uniforms[second], self.spec.families)
            self._own_fits[first, second] = fit.copula
        return self._own_fits[first, second]


def common_uniforms(margins: tuple[Margin, ...]) -> Array:
    """The margins' transforms on the days they share: lags in a mean use up the first few."""
    days = min(len(margin.uniforms) for margin in margins)
    return np.array([margin.uniforms[-days:] for margin in margins])


@lru_cache(maxsize=24)
def fit_dependence(
    margins: tuple[Margin, ...], spec: VineSpec, earlier: tuple[int, ...] = ()
) -> Dependence:
    """Assets in `earlier` are paired with the others' next day."""
    uniforms = common_uniforms(margins)
    if earlier:
        uniforms = np.array([u[:-1] if i in earlier else u[1:] for i, u in enumerate(uniforms)])
    return Dependence(spec, uniforms, fit_vine(uniforms, spec))

"""Margins joined by a vine."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from tailrisk_core.dependence.edges import fit_edge
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_core.dependence.vine_law import VineLaw
from tailrisk_core.margins.margin import Margin
from tailrisk_core.margins.pooling import Followed
from tailrisk_engine import VineSpec
from tailrisk_engine.copulas import Edge, PairCopula, Vine
from tailrisk_engine.numerics import Array


@dataclass(frozen=True, eq=False)
class Dependence:
    spec: VineSpec
    uniforms: Array  # (assets, days)
    vine: Vine
    rows: Array  # of the returns, for each of those days
    _own_edges: dict[frozenset[int], Edge] = field(default_factory=dict, repr=False)

    def own_edge(self, first: int, second: int) -> Edge:
        """A pair's own copula: its edge in the first tree, or one selected in the same way."""
        key, family = frozenset((first, second)), self.spec.pair_family
        if key not in self._own_edges:
            # A pair's far tail needs every day, so a vine of the latest days lends it no edge.
            tree = () if family or self.spec.days else self.vine.edges[: self.vine.dimension - 1]
            spec = (
                replace(self.spec, families=(family,), independence_test=False)
                if family
                else self.spec
            )
            i, j = sorted(key)
            self._own_edges[key] = next(
                (edge for edge in tree if {edge.first, edge.second} == key), None
            ) or fit_edge(i, j, frozenset(), self.uniforms[i], self.uniforms[j], spec)
        return self._own_edges[key]

    def pair(self, first: int, second: int) -> PairCopula:
        edge = self.own_edge(first, second)
        return edge.copula if edge.first == first else edge.copula.swapped()

    def still_law(self) -> VineLaw:
        return VineLaw(self.vine, self.pair, self.uniforms)

    def law_after(self, followed: Followed) -> VineLaw:
        """Of edges that move through time, for the day after these rows."""
        uniforms = on_common_days([x.uniforms_over(followed.history) for x in followed.margins])

        def pair(first: int, second: int) -> PairCopula:
            edge = self.own_edge(first, second)
            copula = edge.through_time(uniforms[edge.first], uniforms[edge.second])[1]
            return copula if edge.first == first else copula.swapped()

        return VineLaw(self.vine.through_time(uniforms)[1], pair)


def ranks_of(x: Array) -> Array:
    """Uniforms that assume no law."""
    ranks = np.empty(len(x))
    ranks[x.argsort()] = np.arange(1, len(x) + 1) / (len(x) + 1)
    return ranks


def on_common_days(by_row: list[Array]) -> Array:
    """As (markets, days), for the days on which none is missing."""
    stacked = np.array(by_row)
    return np.ascontiguousarray(stacked[:, ~np.isnan(stacked).any(axis=0)])


@lru_cache(maxsize=12)  # each keeps its window's margins alive
def fit_dependence(
    margins: tuple[Margin, ...], spec: VineSpec, earlier: tuple[int, ...] = ()
) -> Dependence:
    """Assets in `earlier` are paired with the others' next day."""
    uniforms = on_common_days([margin.by_row(margin.uniforms) for margin in margins])
    rows = np.flatnonzero(np.all([margin.has_residual for margin in margins], axis=0))
    if earlier:
        uniforms = np.array([u[:-1] if i in earlier else u[1:] for i, u in enumerate(uniforms)])
    latest = np.ascontiguousarray(uniforms[:, -spec.days if spec.days else None :])
    return Dependence(spec, uniforms, fit_vine(latest, spec), rows[bool(earlier) :])

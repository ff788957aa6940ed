"""Student's copula as a joint law. Any pair, and the rest given any markets, are Student too."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from tailrisk_core.dependence.law import Chances, JointLaw, Pairs
from tailrisk_core.dependence.selection import spanning_tree
from tailrisk_core.dependence.tail_matrix import Implied
from tailrisk_engine.copulas import (
    Conditional,
    Definition,
    Edge,
    PairCopula,
    Vine,
    target_probabilities,
)
from tailrisk_engine.numerics import (
    Array,
    inside_unit,
    t_cdf,
    t_quantile,
    t_uniforms,
    uniform_points,
)

_LARGEST = 0.9999
# A pair's measure is tabled over the angle asin ρ, so that a day costs no search for each pair.
_ANGLES = np.linspace(-1, 1, 161) * np.arcsin(_LARGEST)
_TILT = 4  # the worst 1 in 10,000 of days then get a tenth of the draws


def _student(rho: float, nu: float) -> PairCopula:
    return PairCopula("student", 0, (float(np.clip(rho, -_LARGEST, _LARGEST)), nu))


def _tabled(measure: Callable[[PairCopula], Array], nu: float) -> Array:
    return np.log([np.maximum(measure(_student(x, nu)), 1e-300) for x in np.sin(_ANGLES)]).T


@lru_cache(maxsize=16)
def _tabled_chances(nu: float, a: Chances, b: Chances, definition: Definition) -> Array:
    return _tabled(lambda copula: target_probabilities(copula, a, b, definition), nu)


@lru_cache(maxsize=16)
def _tabled_crashes(nu: float, q: float) -> Array:
    return _tabled(lambda copula: np.array(copula.finite_tail_dependence(q)), nu)


def _looked_up(table: Array, rho: Array) -> Array:
    angles = np.arcsin(np.clip(rho, -_LARGEST, _LARGEST))
    return np.exp([np.interp(angles, _ANGLES, row) for row in table])


def _spherical(points: Array, nu: float) -> Array:
    """Uncorrelated t scores. Given k of them, the next is a t with ν + k, scaled by their size."""
    scores, size = np.empty_like(points), np.full(points.shape[1], float(nu))
    for k, row in enumerate(points):
        scores[k] = t_quantile(nu + k, row) * np.sqrt(size / (nu + k))
        size += scores[k] ** 2
    return scores


@dataclass(frozen=True)
class _SamePoints:
    """A key for one very array. It holds the array, so that no other can take its address."""

    address: int
    points: Array = field(compare=False)


@lru_cache(maxsize=2)
def _kept_spherical(same: _SamePoints, unused: int, nu: float) -> Array:
    """Each day until the next refit draws on the same points."""
    return _spherical(same.points[unused:], nu + unused)


@lru_cache(maxsize=2)
def _tilted(draws: int, markets: int, nu: float) -> tuple[Array, Array]:
    """Spherical scores whose first is mostly far down, and their weights, whose mean is one."""
    first, *rest = uniform_points(draws, markets, (0,))
    points = np.array([inside_unit(first**_TILT), *rest])
    return _spherical(points, nu), _TILT * first ** (_TILT - 1)


def _root(covariance: Array) -> Array:
    """By principal components, largest first, since a lattice is best in its first dimensions."""
    values, vectors = np.linalg.eigh(covariance)
    signs = np.where(vectors.sum(axis=0) < 0, -1, 1)
    return np.ascontiguousarray((vectors * signs * np.sqrt(values.clip(0)))[:, ::-1])


class StudentLaw(JointLaw):
    def __init__(self, correlation: Array, nu: float) -> None:
        super().__init__(lambda first, second: _student(correlation[first, second], nu))
        self.correlation, self.nu = correlation, nu

    def target_chances(self, pairs: Pairs, a: Chances, b: Chances, definition: Definition) -> Array:
        rho = self.correlation[tuple(np.array(pairs, dtype=int).reshape(-1, 2).T)]
        return _looked_up(_tabled_chances(self.nu, a, b, definition), rho).T

    def tail_dependence(self, q: float) -> Implied:
        rho, nu = self.correlation.clip(-_LARGEST, _LARGEST), self.nu
        value = _looked_up(_tabled_crashes(nu, q), rho)
        limit = 2 * t_cdf(nu + 1, -np.sqrt((nu + 1) * (1 - rho) / (1 + rho)))
        return Implied(value, np.zeros(value.shape), np.array((limit, limit)))

    @cached_property
    def _root(self) -> Array:
        return _root(self.correlation)

    def sample(self, points: Array) -> Array:
        scores = _kept_spherical(_SamePoints(id(points), points), 0, self.nu)
        return t_uniforms(self.nu, self._root @ scores)

    def sample_given(self, given: Mapping[int, Array | float], points: Array) -> Array:
        fixed = np.array([np.broadcast_to(u, points.shape[1]) for u in given.values()])
        scores = self.scores_given(list(given), t_quantile(self.nu, fixed), points)
        uniforms = t_uniforms(self.nu, scores)
        uniforms[list(given)] = fixed
        return uniforms

    def scores_given(self, known: list[int], x: Array, points: Array) -> Array:
        """Given k scores x, the rest are Student with ν + k, and with centre R₂₁R₁₁⁻¹x.

        Their scale is (ν + x′R₁₁⁻¹x)/(ν + k) times R₂₂ − R₂₁R₁₁⁻¹R₁₂.
        """
        r, nu = self.correlation, self.nu
        scores = np.empty(points.shape)
        scores[known] = x
        if rest := [market for market in range(len(r)) if market not in known]:
            inverse = np.linalg.pinv(r[np.ix_(known, known)], hermitian=True)
            slopes = r[np.ix_(rest, known)] @ inverse
            root = _root(r[np.ix_(rest, rest)] - slopes @ r[np.ix_(known, rest)])
            scale = np.sqrt((nu + (x * (inverse @ x)).sum(axis=0)) / (nu + len(known)))
            noise = _kept_spherical(_SamePoints(id(points), points), len(known), nu)
            scores[rest] = slopes @ x + scale * (root @ noise)
        return scores

    def sample_of_losses(self, risks: Array, draws: int) -> tuple[Array, Array]:
        """Uniforms crowded where the sum of `risks` times scores is low, and their weights."""
        scores, weights = _tilted(draws, len(risks), self.nu)
        direction = risks @ self._root
        # Householder's reflection turns the first axis into that direction.
        mirror = direction / (np.linalg.norm(direction) or 1) - np.eye(len(risks))[0]
        turned = self._root - 2 * np.outer(self._root @ mirror, mirror) / (mirror @ mirror or 1)
        return t_uniforms(self.nu, turned @ scores), weights

    def with_sum(self, risks: Array) -> "StudentLaw":
        """With the sum of `risks` times scores as one more market, the last."""
        covariances = self.correlation @ risks
        rho = covariances / (np.sqrt(max(risks @ covariances, 0)) or 1)
        return StudentLaw(np.block([[self.correlation, rho[:, None]], [rho, 1]]), self.nu)

    @cached_property
    def vine(self) -> Vine:
        """Any structure gives this law: an edge of tree k has the partial ρ, and ν + k − 1.

        Each tree joins the strongest pairs. A market given others is a unit vector: its row of
        the root, less its part along theirs.
        """
        vectors: dict[Conditional, Array] = {(i, frozenset()): x for i, x in enumerate(self._root)}

        def strengths(markets: Sequence[int], given: frozenset[int]) -> Array:
            rows = np.array([vectors[market, given] for market in markets])
            return np.asarray(np.abs(rows @ rows.T))

        edges: list[Edge] = []
        for tree in range(1, len(self.correlation)):
            later = {}
            for first, second, given in spanning_tree(strengths, list(vectors)):
                x, y = vectors[first, given], vectors[second, given]
                rho = float(x @ y)
                edges.append(Edge(first, second, given, _student(rho, self.nu + tree - 1)))
                for market, other, left in (
                    (first, second, x - rho * y),
                    (second, first, y - rho * x),
                ):
                    later[market, given | {other}] = left / (np.linalg.norm(left) or 1)
            vectors = later
        return Vine(len(self.correlation), tuple(edges))

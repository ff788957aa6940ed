"""Each part of a filter owns its parameter names, bounds and starting values.

All of them refer to returns scaled to unit variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailrisk_core.margins import law_kernel, recursions, stochastic
from tailrisk_core.margins.engine import Model
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.study.specs import FilterSpec

# Unbounded EGARCH explodes on short windows; see docs/methods.md.
EGARCH_MAX_PERSISTENCE = 0.995


@dataclass(frozen=True)
class Part:
    """Free parameters with their bounds, and `floors`: pairs (weights, least weighted sum)."""

    bounds: dict[str, tuple[float, float]]
    starts: Sequence[Sequence[float]]
    floors: Sequence[tuple[dict[str, float], float]] = ()
    # The engine's parameters as (constant, weights), where they are not the free ones themselves.
    implied: Sequence[tuple[float, dict[str, float]]] | None = None


def lag_names(name: str, count: int) -> list[str]:
    return [name if lag == 1 else f"{name}{lag}" for lag in range(1, count + 1)]


def _stability_floors(names: list[str], sign: int) -> list[tuple[dict[str, float], float]]:
    """Linear conditions for the roots of 1 + sign·Σ c_j x^j to lie outside the unit circle.

    Up to order two they suffice.
    """
    if not names:
        return []
    at_ends = [{name: sign * x ** (j + 1) for j, name in enumerate(names)} for x in (1.0, -1.0)]
    last = [{names[-1]: 1.0}, {names[-1]: -1.0}] * (len(names) > 1)
    return [(weights, -0.98) for weights in at_ends + last]


def _mean_part(spec: FilterSpec) -> Part:
    ars, mas = (
        [f"{kind}{lag + 1}" for lag in range(n)] for kind, n in (("ar", spec.ar), ("ma", spec.ma))
    )
    names = ["mu"] * spec.has_constant + ars + [f"lead{x}" for x in spec.leaders] + mas
    floors = _stability_floors(ars, -1) + _stability_floors(mas, 1) if mas else []
    return Part(dict.fromkeys(names, (-np.inf, np.inf)), [[0.0] * len(names)], floors)


def _spread(total: float, count: int) -> list[float]:
    return [total / count] * count if count else []


def _garch_part(p: int, o: int, q: int) -> Part:
    alphas, gammas, betas = lag_names("alpha", p), lag_names("gamma", o), lag_names("beta", q)
    bounds = {"omega": (1e-8, 10.0)} | dict.fromkeys(alphas, (0.0, 1.0))
    bounds |= dict.fromkeys(gammas, (-1.0, 2.0)) | dict.fromkeys(betas, (0.0, 1.0))
    persistence = dict.fromkeys(alphas + betas, -1.0) | dict.fromkeys(gammas, -0.5)
    floors = [({alpha: 1.0, gamma: 1.0}, 0.0) for alpha, gamma in zip(alphas, gammas, strict=False)]
    # Short windows often have three maxima: clustered, short-lived, and slowly drifting variance.
    starts = [
        [1 - news - beta, *_spread(news / (2 if o else 1), p), *_spread(news, o), *_spread(beta, q)]
        for news, beta in ((0.08, 0.85), (0.12, 0.35), (0.01, 0.98))
    ]
    return Part(bounds, starts, [*floors, (persistence, -1.0)])


def _egarch_part(p: int, q: int) -> Part:
    alphas, gammas, betas = lag_names("alpha", p), lag_names("gamma", p), lag_names("beta", q)
    bounds = {"omega": (-9.2, 9.2)} | dict.fromkeys(alphas + gammas, (-1.0, 1.0))
    bounds |= {"alpha": (0.0, 2.0)} | dict.fromkeys(betas, (0.0, 1.0))
    floors = [(dict.fromkeys(betas, -1.0), -EGARCH_MAX_PERSISTENCE)]
    floors += [(dict.fromkeys(alphas, 1.0), 0.0)] * (p > 1)
    starts = [
        [0.0, *_spread(alpha, p), *_spread(gamma, p), *_spread(beta, q)]
        for alpha, gamma, beta in ((0.15, -0.05, 0.9), (0.15, -0.05, 0.4), (0.03, -0.02, 0.98))
    ]
    return Part(bounds, starts, floors)


def _igarch_part(p: int, q: int) -> Part:
    """GARCH whose last β is one less the other weights."""
    weights = lag_names("alpha", p) + lag_names("beta", q - 1)
    bounds = {"omega": (1e-8, 10.0)} | dict.fromkeys(weights, (0.0, 1.0))
    starts = [[news / 5, *_spread(news, p), *[0.4] * (q - 1)] for news in (0.08, 0.3, 0.01)]
    rest = dict.fromkeys(weights, -1.0)
    return Part(bounds, starts, [(rest, -1.0)], [(0.0, {x: 1.0}) for x in bounds] + [(1.0, rest)])


def _aparch_part(p: int, q: int) -> Part:
    alphas, gammas, betas = lag_names("alpha", p), lag_names("gamma", p), lag_names("beta", q)
    bounds = {"omega": (1e-8, 10.0)} | dict.fromkeys(alphas, (0.0, 1.0))
    bounds |= dict.fromkeys(gammas, (-0.9997, 0.9997)) | dict.fromkeys(betas, (0.0, 1.0))
    starts = [
        [1 - 0.9 * news - beta, *_spread(news, p), *[0.3] * p, *_spread(beta, q), delta]
        for news, beta, delta in ((0.08, 0.87, 1.4), (0.12, 0.4, 2.0))
    ]
    # Below this δ, every return is a cusp in the likelihood.
    return Part(
        bounds | {"delta": (0.5, 4.0)}, starts, [(dict.fromkeys(alphas + betas, -1.0), -1.0)]
    )


_SCORE_PART = Part(
    {"delta": (-5.0, 5.0), "phi": (0.0, 0.998), "kappa": (0.0, 0.5), "kappa_star": (-0.3, 0.3)},
    [[0.0, 0.96, 0.05, 0.02], [0.0, 0.5, 0.05, 0.02]],
)
_KALMAN_PART = Part(stochastic.BOUNDS | {"omega": (1e-8, 10.0)}, [[-1.3, 0.95, 0.05, 0.8]])


def _volatility_part(spec: FilterSpec) -> tuple[Part, int, recursions.Orders]:
    p, q = spec.p, spec.q
    if spec.vol == "none":
        return Part({"omega": (1e-8, 10.0)}, [[1.0]]), recursions.GARCH, (0, 0, 0)
    if spec.vol == "igarch":
        return _igarch_part(p, q), recursions.GARCH, (p, 0, q)
    if spec.vol == "aparch":
        return _aparch_part(p, q), recursions.APARCH, (p, p, q)
    if spec.vol == "score":
        return _SCORE_PART, recursions.SCORE, (1, 1, 1)
    if spec.vol == "sv":
        return _KALMAN_PART, recursions.KALMAN, (1, 0, 1)
    if spec.vol == "egarch":
        return _egarch_part(p, q), recursions.EGARCH, (p, p, q)
    o = p if spec.vol == "gjr" else 0
    return _garch_part(p, o, q), recursions.GARCH, (p, o, q)


def _law_part(dist: str) -> tuple[Part, int]:
    """Shapes are held as 1/ν. Their bounds are arch's."""
    family = dist.removeprefix("skew-")
    bell = {"normal": law_kernel.NORMAL, "ged": law_kernel.POWER}.get(family, law_kernel.STUDENT)
    bounds: dict[str, tuple[float, float]] = {}
    start = []
    mass: tuple[float, dict[str, float]] = (0.5, {})
    shapes: list[tuple[float, dict[str, float]]] = [(0.5, {})] * 2
    if family != "normal":
        least, typical = (1.01, 1.5) if family == "ged" else (2.05, 8.0)
        sides = ("nu_left", "nu_right") if dist in ("asymmetric-t", "ast") else ("nu", "nu")
        bounds = dict.fromkeys(sides, (1 / 500, 1 / least))
        start = [1 / typical] * len(bounds)
        shapes = [(0.0, {name: 1.0}) for name in sides]
    if dist.startswith("skew-") or dist == "ast":
        bounds["lambda"] = (-0.99, 0.99)
        start.append(0.0)
        mass = (0.5, {"lambda": -0.5})
    return Part(bounds, [start], implied=[mass, *shapes]), bell


@dataclass(frozen=True, eq=False)
class Problem:
    """A spec as the engine and the optimiser need it: feasible is `rows @ free >= limits`."""

    names: tuple[str, ...]
    model: Model
    starts: Array
    rows: Array
    limits: Array


@lru_cache(maxsize=256)
def problem_for(spec: FilterSpec) -> Problem:
    mean = _mean_part(spec)
    volatility, recursion, orders = _volatility_part(spec)
    law, bell = _law_part(spec.dist)
    parts = (mean, volatility, law)
    names = tuple(name for part in parts for name in part.bounds)

    implied: list[tuple[float, dict[str, float]]] = []
    floors: list[tuple[dict[str, float], float]] = []
    for part in parts:
        implied += part.implied or [(0.0, {name: 1.0}) for name in part.bounds]
        floors += part.floors
        for name, (low, high) in part.bounds.items():
            floors += [({name: 1.0}, low), ({name: -1.0}, -high)]
    floors = [(weights, limit) for weights, limit in floors if np.isfinite(limit)]

    def matrix(rows: list[dict[str, float]]) -> Array:
        return np.array([[row.get(name, 0.0) for name in names] for row in rows])

    mapping, offset = matrix([row for _, row in implied]), np.array([c for c, _ in implied])
    other = recursion if recursion > recursions.EGARCH else None
    return Problem(
        names,
        Model(len(mean.bounds), recursion, other, orders, bell, mapping, offset),
        np.array([[*mean.starts[0], *start, *law.starts[0]] for start in volatility.starts]),
        matrix([row for row, _ in floors]),
        np.array([limit for _, limit in floors]),
    )

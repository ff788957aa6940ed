"""Each part of a filter owns its parameter names, bounds and starting values.

All of them refer to returns scaled to unit variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tailrisk_engine.filters import engine, law_kernel
from tailrisk_engine.filters.recursions import Recursion
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.specs import FilterSpec

OMEGA = {"omega": (1e-8, 10.0)}


@dataclass(frozen=True)
class Part:
    """Free parameters with their bounds, and `floors`: pairs (weights, least weighted sum)."""

    bounds: dict[str, tuple[float, float]]
    starts: Sequence[Sequence[float]]
    floors: Sequence[tuple[dict[str, float], float]] = ()
    # The engine's parameters as (constant, weights), where they are not the free ones themselves.
    implied: Sequence[tuple[float, dict[str, float]]] | None = None
    priors: dict[str, tuple[float, float]] = field(default_factory=dict)  # mean and deviation
    student: "Part | None" = None  # its own bounds, start and prior for Student's 1/ν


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


def mean_part(spec: FilterSpec) -> Part:
    ars, mas = (
        [f"{kind}{lag + 1}" for lag in range(n)] for kind, n in (("ar", spec.ar), ("ma", spec.ma))
    )
    names = ["mu"] * spec.has_constant + ars + [f"lead{x}" for x in spec.leaders] + mas
    floors = _stability_floors(ars, -1) + _stability_floors(mas, 1) if mas else []
    return Part(dict.fromkeys(names, (-np.inf, np.inf)), [[0.0] * len(names)], floors)


def evenly(total: float, count: int) -> list[float]:
    return [total / count] * count if count else []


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

    mean: Part
    names: tuple[str, ...]
    model: engine.Model
    starts: Array
    rows: Array
    limits: Array

    @classmethod
    def of(cls, mean: Part, volatility: Part, recursion: Recursion, dist: str) -> "Problem":
        law, bell = _law_part(dist)
        if (own := volatility.student) and bell == law_kernel.STUDENT and "nu" in law.bounds:
            start = [[*own.starts[0], *law.starts[0][1:]]]
            law = replace(law, bounds=law.bounds | own.bounds, starts=start, priors=own.priors)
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
        priors = [(volatility.priors | law.priors).get(name, (0.0, np.inf)) for name in names]
        prior = np.array([[centre for centre, _ in priors], [x**-2 for _, x in priors]])
        model = engine.Model(recursion, len(mean.bounds), bell, mapping, offset, prior)
        starts = np.array([[*mean.starts[0], *x, *law.starts[0]] for x in volatility.starts])
        rows, limits = matrix([row for row, _ in floors]), np.array([x for _, x in floors])
        return cls(mean, names, model, starts, rows, limits)

    @property
    def mean_size(self) -> int:
        return self.model.mean_size

    def penalty(self, free: Array) -> float:
        """Minus the log of the prior, which the engine's value includes."""
        centres, precisions = self.model.prior
        return float(precisions @ (free - centres) ** 2 / 2)

    def maximise(self, sample: engine.Sample, free: Array, frozen: int = 0) -> tuple[float, bool]:
        """Move `free` to a maximum in place, but for its first `frozen` parameters."""
        if not frozen:
            return engine.maximise(self.model, sample, free, self.rows, self.limits)
        model = self.model._replace(
            mapping=np.ascontiguousarray(self.model.mapping[:, frozen:]),
            offset=self.model.offset + self.model.mapping[:, :frozen] @ free[:frozen],
            prior=np.ascontiguousarray(self.model.prior[:, frozen:]),
        )
        kept = self.rows[:, frozen:].any(axis=1)
        rows = np.ascontiguousarray(self.rows[kept, frozen:])
        return engine.maximise(model, sample, free[frozen:], rows, self.limits[kept])

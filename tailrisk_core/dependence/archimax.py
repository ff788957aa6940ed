"""The BB and Tawn families, all of the form C = ψ(ℓ(φ(u), φ(v))) with ℓ homogeneous.

BB2 to BB5 are missing from pyvinecopulib. Its fits and inverses of the others are too slow for a
page; tests hold these equal to them.
"""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from tailrisk_core.dependence import generators
from tailrisk_core.dependence.family import Family, Parameters
from tailrisk_core.dependence.generators import Generator, Number
from tailrisk_core.numerics.arrays import EDGE, Array, inside_unit
from tailrisk_core.numerics.bounded_search import maximise_logliks
from tailrisk_core.numerics.logs import log_add, log_complement, softplus


class _Joined(NamedTuple):
    """With s = ℓ(a, b), the logs of s, a·ℓ_a/s, b·ℓ_b/s and −ab·ℓ_ab/s."""

    total: Array
    first: Array
    second: Array
    cross: Array | None


_Join = Callable[[Array, Array], _Joined]


def _log_shares(difference: Array) -> tuple[Array, Array]:
    rest = np.log1p(np.exp(-np.abs(difference)))
    return np.minimum(difference, 0) - rest, np.minimum(-difference, 0) - rest


def _sum(a: Array, b: Array) -> _Joined:
    first, second = _log_shares(a - b)
    return _Joined(np.maximum(a, b) - np.maximum(first, second), first, second, None)


def _from_parts(first: Array, second: Array, cross: Array) -> _Joined:
    joined = _sum(first, second)  # by Euler's theorem, ℓ = a·ℓ_a + b·ℓ_b
    return joined._replace(cross=cross - joined.total)


def _galambos(delta: Number) -> _Join:
    """ℓ = a + b − (a^−δ + b^−δ)^(−1/δ)."""

    def join(a: Array, b: Array) -> _Joined:
        p, q = _log_shares(delta * (b - a))
        power = 1 + 1 / delta
        cross = np.log1p(delta) + a + power * p + q
        return _from_parts(a + log_complement(power * p), b + log_complement(power * q), cross)

    return join


def _tawn(first: Number, second: Number, theta: Number) -> _Join:
    """ℓ = (1 − ψ₁)a + (1 − ψ₂)b + ((ψ₁a)^θ + (ψ₂b)^θ)^(1/θ)."""

    def log(x: Number) -> Array:
        return np.asarray(np.log(np.maximum(x, 1e-300)))

    def join(a: Array, b: Array) -> _Joined:
        x, y = a + log(first), b + log(second)
        p, q = _log_shares(theta * (x - y))
        norm = y + softplus(theta * (x - y)) / theta
        parts = log_add(a + log(1 - first), p + norm), log_add(b + log(1 - second), q + norm)
        return _from_parts(*parts, log(theta - 1) + p + q + norm)

    return join


class _Range(NamedTuple):
    low: float
    high: float
    starts: tuple[float, ...]


class Archimax(Family):
    def __init__(
        self,
        name: str,
        parts: Callable[..., tuple[Generator, _Join]],
        ranges: dict[str, _Range],
        limits: Callable[[float, float], tuple[float, float]] | None = None,
    ) -> None:
        super().__init__(name, {name: (low, high) for name, (low, high, _) in ranges.items()})
        self._parts, self._limits = parts, limits
        self._starts = np.array(list(product(*(x.starts for x in ranges.values()))))

    def _logs(self, parameters: Any, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """The logs of the CDF, of h, and of the density."""
        generator, join = self._parts(*parameters)
        (a, slope_u), (b, slope_v) = generator.forward(u), generator.forward(v)
        joined = join(a, b)
        log_cdf, slope, bend = generator.back(joined.total)
        mixed = np.log(np.maximum(bend, 1e-300)) + joined.first + joined.second
        if joined.cross is not None:
            mixed = log_add(mixed, joined.cross)
        return log_cdf, slope + slope_u + joined.first, slope + slope_u + slope_v + mixed

    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(np.maximum(self._logs(parameters, u, v)[2], -700))

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(self._logs(parameters, inside_unit(u), inside_unit(v))[0]))

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(self._logs(parameters, u, v)[1]))

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        """Newton's method in logits, where h is nearly straight, kept inside a bracket."""
        shape = np.broadcast_shapes(np.shape(u), np.shape(p))
        u, target = (np.broadcast_to(x, shape).ravel() for x in (u, logit(p)))
        x = 0.7 * target + 0.4 * logit(u)
        low, high = np.full(len(x), logit(EDGE) - 3), np.full(len(x), 3 - logit(EDGE))
        solved, open_rows = np.empty(len(x)), np.arange(len(x))
        for iteration in range(120):
            _, log_h, log_density = self._logs(parameters, u, 1 / (1 + np.exp(-x)))
            log_rest = log_complement(log_h)
            miss = log_h - log_rest - target
            log_slope = log_density + x - 2 * softplus(x) - log_h - log_rest
            low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
            step = miss * np.exp(-log_slope.clip(-30, 30))
            close = np.abs(miss) < 1e-4
            trusted = (low < x - step) & (x - step < high) & (iteration < 10 or iteration % 2 == 1)
            x = np.where(trusted | (close & (np.abs(step) < 0.1)), x - step, (low + high) / 2)
            solved[open_rows] = x
            going = ~(close & (np.abs(step) < 0.1)) & (high - low > 1e-13)
            if not going.any():
                break
            open_rows, u, target, x, low, high = (
                values[going] for values in (open_rows, u, target, x, low, high)
            )
        return np.asarray(expit(solved).reshape(shape))

    def tau(self, parameters: Parameters) -> float:
        """τ_ℓ + (1 − τ_ℓ)·τ_φ (Capéraà, Fougères and Genest 2000), each an integral in logits."""
        generator, join = self._parts(*parameters)
        x, step = np.linspace(-22, 22, 8801, retstep=True)
        u, cross = expit(x), join(x, 0 * x).cross
        of_generator = 1 - 4 * step * (np.exp(-generator.forward(u)[1]) * u * (1 - u)).sum()
        of_join = 0.0 if cross is None else step * np.exp(cross).sum()
        return float(of_join + (1 - of_join) * of_generator)

    def tail_dependence(self, parameters: Parameters) -> tuple[float, float]:
        return self._limits(*parameters) if self._limits else super().tail_dependence(parameters)

    def fit(self, u: Array, v: Array) -> tuple[Parameters, float]:
        """Searched in log(parameter + 0.1), which straightens the ridges of BB8 and Tawn."""
        bounds = np.array(list(self.bounds.values()))

        def parameters(logs: Array) -> Array:
            return np.asarray((np.exp(logs) - 0.1).clip(*bounds.T))

        best, loglik = maximise_logliks(
            lambda points: self.log_density(tuple(parameters(points).T[:, :, None]), u, v),
            np.log(self._starts + 0.1),
            np.log(bounds + 0.1).tolist(),
        )
        return tuple(parameters(best).tolist()), loglik


def _archimedean(generator: Callable[..., Generator]) -> Callable[..., tuple[Generator, _Join]]:
    return lambda theta, delta: (generator(theta, delta), _sum)


def _from_zero(high: float, low: float = 1e-4) -> _Range:
    return _Range(low, high, (0.1, 0.5, 1.5))


def _from_one(high: float) -> _Range:
    return _Range(1.0, high, (1.05, 1.4, 2.5))


_SHARE = _Range(1e-4, 1.0, (0.4, 0.9))

# Where pyvinecopulib has the family, the bounds are its own.
ARCHIMAX_FAMILIES = (
    Archimax("bb1", _archimedean(generators.Bb1), {"θ": _from_zero(7), "δ": _from_one(7)}),
    Archimax(
        "bb2",
        _archimedean(generators.Bb2),
        {"θ": _Range(1e-3, 5, (0.01, 0.1, 0.5)), "δ": _Range(1e-3, 20, (0.01, 0.3, 2.0))},
        lambda theta, delta: (1.0, 0.0),
    ),
    Archimax(
        "bb3",
        _archimedean(generators.Bb3),
        {"θ": _from_one(7), "δ": _from_zero(10)},
        lambda theta, delta: (1.0 if theta > 1 else 2 ** (-1 / delta), 2 - 2 ** (1 / theta)),
    ),
    Archimax(
        "bb4",
        lambda theta, delta: (generators.Bb1(theta, 1.0), _galambos(delta)),
        {"θ": _from_zero(7), "δ": _Range(0.05, 7, (0.25, 0.5, 1.5))},
        lambda theta, delta: ((2 - 2 ** (-1 / delta)) ** (-1 / theta), 2 ** (-1 / delta)),
    ),
    Archimax(
        "bb5",
        lambda theta, delta: (generators.Gumbel(theta), _galambos(delta)),
        {"θ": _from_one(7), "δ": _Range(0.05, 7, (0.25, 0.5, 1.5))},
        lambda theta, delta: (0.0, 2 - (2 - 2 ** (-1 / delta)) ** (1 / theta)),
    ),
    Archimax("bb6", _archimedean(generators.Bb6), {"θ": _from_one(6), "δ": _from_one(8)}),
    Archimax("bb7", _archimedean(generators.Bb7), {"θ": _from_one(6), "δ": _from_zero(25, 0.01)}),
    Archimax(
        "bb8", _archimedean(generators.Bb8), {"θ": _Range(1, 8, (1.2, 2.5, 6.0)), "δ": _SHARE}
    ),
    Archimax(
        "tawn",
        lambda *parameters: (generators.Gumbel(1.0), _tawn(*parameters)),
        {"ψ₁": _SHARE, "ψ₂": _SHARE, "θ": _from_one(60)},
    ),
)

"""Copulas C = ψ(ℓ(φ(u), φ(v))) with ℓ homogeneous, all in logarithms since they overflow easily.

pyvinecopulib's fits and inverses of those it has are too slow for a page; tests hold these equal.
"""

from itertools import product
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import expit, logit

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.numerics.arrays import EDGE, Array, inside_unit
from tailrisk_engine.numerics.bounded_search import maximise_logliks
from tailrisk_engine.numerics.logs import log_add, log_complement, softplus

Forward = tuple[Array, Array]
Back = tuple[Array, Array, Array]

FROM_ZERO, FROM_ONE, SHARE = (0.1, 0.5, 1.5), (1.05, 1.4, 2.5), (0.4, 0.9)  # usual starts


class Joined(NamedTuple):
    """With s = ℓ(a, b), the logs of s, a·ℓ_a/s, b·ℓ_b/s and −ab·ℓ_ab/s."""

    total: Array
    first: Array
    second: Array
    cross: Array | None


def log_shares(difference: Array) -> tuple[Array, Array]:
    rest = np.log1p(np.exp(-np.abs(difference)))
    return np.minimum(difference, 0) - rest, np.minimum(-difference, 0) - rest


def _sum(a: Array, b: Array) -> Joined:
    first, second = log_shares(a - b)
    return Joined(np.maximum(a, b) - np.maximum(first, second), first, second, None)


def from_parts(first: Array, second: Array, cross: Array) -> Joined:
    joined = _sum(first, second)  # by Euler's theorem, ℓ = a·ℓ_a + b·ℓ_b
    return joined._replace(cross=cross - joined.total)


class Archimax(Family):
    """Unless a family has its own, φ = (−log u)^power and ℓ is the sum."""

    starts: ClassVar[tuple[tuple[float, ...], ...]]  # of each parameter
    power: Array | float = 1.0

    def forward(self, u: Array) -> Forward:
        """log φ and log |φ′/φ|."""
        x = -np.log(u)
        log_x = np.log(x)
        return self.power * log_x, np.log(self.power) + x - log_x

    def back(self, log_s: Array) -> Back:
        """log ψ, log |sψ′| and −sψ″/ψ′."""
        r = np.exp(log_s / self.power)
        return -r, log_s / self.power - r - np.log(self.power), (self.power - 1 + r) / self.power

    def join(self, a: Array, b: Array) -> Joined:
        return _sum(a, b)

    def _logs(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """The logs of the CDF, of h, and of the density."""
        (a, slope_u), (b, slope_v) = self.forward(u), self.forward(v)
        joined = self.join(a, b)
        log_cdf, slope, bend = self.back(joined.total)
        mixed = np.log(np.maximum(bend, 1e-300)) + joined.first + joined.second
        if joined.cross is not None:
            mixed = log_add(mixed, joined.cross)
        return log_cdf, slope + slope_u + joined.first, slope + slope_u + slope_v + mixed

    def log_density(self, u: Array, v: Array) -> Array:
        return np.asarray(np.maximum(self._logs(u, v)[2], -700))

    def cdf(self, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(self._logs(inside_unit(u), inside_unit(v))[0]))

    def h(self, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(self._logs(u, v)[1]))

    def h_inverse(self, u: Array, p: Array) -> Array:
        """Newton's method in logits, where h is nearly straight, kept inside a bracket."""
        shape = np.broadcast_shapes(np.shape(u), np.shape(p))
        u, target = (np.broadcast_to(x, shape).ravel() for x in (u, logit(p)))
        x = 0.7 * target + 0.4 * logit(u)
        low, high = np.full(len(x), logit(EDGE) - 3), np.full(len(x), 3 - logit(EDGE))
        solved, open_rows = np.empty(len(x)), np.arange(len(x))
        for iteration in range(120):
            _, log_h, log_density = self._logs(u, 1 / (1 + np.exp(-x)))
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

    def tau(self) -> float:
        """τ_ℓ + (1 − τ_ℓ)·τ_φ (Capéraà, Fougères and Genest 2000), each an integral in logits."""
        x, step = np.linspace(-22, 22, 8801, retstep=True)
        u, cross = expit(x), self.join(x, 0 * x).cross
        of_generator = 1 - 4 * step * (np.exp(-self.forward(u)[1]) * u * (1 - u)).sum()
        of_join = 0.0 if cross is None else step * np.exp(cross).sum()
        return float(of_join + (1 - of_join) * of_generator)

    @classmethod
    def fit(cls, u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        """Searched in log(parameter + 0.1), which straightens the ridges of BB8 and Tawn."""
        bounds = np.array(list(cls.bounds.values()))

        def parameters(logs: Array) -> Array:
            return np.asarray((np.exp(logs) - 0.1).clip(*bounds.T))

        best, loglik = maximise_logliks(
            lambda points: cls(*parameters(points).T[:, :, None]).log_density(u, v),
            np.log(np.array(list(product(*cls.starts))) + 0.1),
            np.log(bounds + 0.1).tolist(),
        )
        return tuple(parameters(best).tolist()), loglik

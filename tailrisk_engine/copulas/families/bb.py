"""Joe's (1997) BB2 to BB8. The bounds are pyvinecopulib's, which lacks BB2 to BB5."""

import numpy as np

from tailrisk_engine.copulas.families import archimax
from tailrisk_engine.copulas.families.archimax import FROM_ONE, FROM_ZERO, SHARE, Back, Forward
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.logs import log_complement, softplus


class _Bb(archimax.Archimax):
    def __init__(self, theta: Array, delta: Array | float) -> None:
        super().__init__(theta, delta)
        self.power, self.delta, self.log_product = theta, delta, np.log(theta * delta)

    def _exponential(self, t: Array, log_slope: Array) -> Forward:
        """For φ = eᵗ − 1, where |t′| is θδ times the slope."""
        rest = log_complement(-t)
        return t + rest, self.log_product + log_slope - rest

    def _logarithm(self, log_s: Array) -> Back:
        """r = log(1 + s)/δ, the log of g = s/(1 + s), and g."""
        log_g = -softplus(-log_s)
        return np.maximum(softplus(log_s), 1e-300) / self.delta, log_g, np.exp(log_g)

    def _joe(self, u: Array) -> Forward:
        """Joe's generator m = −log(1 − (1 − u)^θ), and log |m′/θ|."""
        log_rest = np.log1p(-u)
        m = -log_complement(self.theta * log_rest)
        return m, (self.theta - 1) * log_rest + m

    def _joe_back(self, r: Array) -> Back:
        """Joe's ψ(r): its log, log |θψ′|, and −ψ″/ψ′."""
        q, power = log_complement(-r), 1 - 1 / self.theta
        return log_complement(q / self.theta), -power * q - r, 1 + power * np.exp(-r - q)


class Bb2(_Bb):
    """φ = exp(δ(u^−θ − 1)) − 1."""

    label, bounds = "BB2", {"θ": (1e-3, 5), "δ": (1e-3, 20)}
    starts = ((0.01, 0.1, 0.5), (0.01, 0.3, 2.0))

    def forward(self, u: Array) -> Forward:
        x = -np.log(u)
        return self._exponential(self.delta * np.expm1(self.theta * x), (self.theta + 1) * x)

    def back(self, log_s: Array) -> Back:
        r, log_g, g = self._logarithm(log_s)
        log_sum, power = np.log1p(r), 1 + 1 / self.theta
        slope = log_g - power * log_sum - self.log_product
        return -log_sum / self.theta, slope, g + power * g / (self.delta * (1 + r))

    def tail_dependence(self) -> tuple[float, float]:
        return 1.0, 0.0


class Bb3(_Bb):
    """φ = exp(δ(−log u)^θ) − 1."""

    label, bounds, starts = "BB3", {"θ": (1, 7), "δ": (1e-4, 10)}, (FROM_ONE, FROM_ZERO)

    def forward(self, u: Array) -> Forward:
        x = -np.log(u)
        return self._exponential(self.delta * x**self.theta, (self.theta - 1) * np.log(x) + x)

    def back(self, log_s: Array) -> Back:
        r, log_g, g = self._logarithm(log_s)
        root = r ** (1 / self.theta)
        slope = log_g - root + (1 / self.theta - 1) * np.log(r) - self.log_product
        return -root, slope, g + g / (self.delta * r) * (root + (self.theta - 1)) / self.theta

    def tail_dependence(self) -> tuple[float, float]:
        theta, delta = self.parameters
        return 1.0 if theta > 1 else 2 ** (-1 / delta), 2 - 2 ** (1 / theta)


class _Galambos(_Bb):
    """ℓ = a + b − (a^−δ + b^−δ)^(−1/δ)."""

    def join(self, a: Array, b: Array) -> archimax.Joined:
        (p, q), k = archimax.log_shares(self.delta * (b - a)), 1 + 1 / self.delta
        cross = np.log1p(self.delta) + a + k * p + q
        return archimax.from_parts(a + log_complement(k * p), b + log_complement(k * q), cross)


class Bb4(_Galambos):
    label, bounds, starts = "BB4", {"θ": (1e-4, 7), "δ": (0.05, 7)}, (FROM_ZERO, (0.25, 0.5, 1.5))

    def forward(self, u: Array) -> Forward:
        x = -np.log(u)
        rest = np.log(-np.expm1(-self.theta * x))
        return self.theta * x + rest, np.log(self.theta) + x - rest

    def back(self, log_s: Array) -> Back:
        log_sum = softplus(log_s)
        log_g, log_psi = log_s - log_sum, -log_sum / self.theta
        return log_psi, log_psi + log_g - np.log(self.theta), np.exp(log_g) * (1 + 1 / self.theta)

    def tail_dependence(self) -> tuple[float, float]:
        theta, delta = self.parameters
        return (2 - 2 ** (-1 / delta)) ** (-1 / theta), 2 ** (-1 / delta)


class Bb5(_Galambos):
    label, bounds, starts = "BB5", {"θ": (1, 7), "δ": (0.05, 7)}, (FROM_ONE, (0.25, 0.5, 1.5))

    def tail_dependence(self) -> tuple[float, float]:
        theta, delta = self.parameters
        return 0.0, 2 - (2 - 2 ** (-1 / delta)) ** (1 / theta)


class Bb6(_Bb):
    """φ = m^δ, with m Joe's generator."""

    label, bounds, starts = "BB6", {"θ": (1, 6), "δ": (1, 8)}, (FROM_ONE, FROM_ONE)

    def forward(self, u: Array) -> Forward:
        m, log_slope = self._joe(u)
        log_m = np.log(m)
        return self.delta * log_m, self.log_product + log_slope - log_m

    def back(self, log_s: Array) -> Back:
        r = np.exp(log_s / self.delta)
        log_psi, slope, bend = self._joe_back(r)
        slope = slope + log_s / self.delta - self.log_product
        return log_psi, slope, (self.delta - 1 + r * bend) / self.delta


class Bb7(_Bb):
    """φ = exp(δm) − 1, with m Joe's generator."""

    label, bounds, starts = "BB7", {"θ": (1, 6), "δ": (0.01, 25)}, (FROM_ONE, FROM_ZERO)
    moving = tuple(bounds.values())

    def forward(self, u: Array) -> Forward:
        m, log_slope = self._joe(u)
        return self._exponential(self.delta * m, log_slope)

    def back(self, log_s: Array) -> Back:
        r, log_g, g = self._logarithm(log_s)
        log_psi, slope, bend = self._joe_back(r)
        return log_psi, slope + log_g - self.log_product, g + g * bend / self.delta


class Bb8(_Bb):
    """φ = m(δu) − m(δ), with m Joe's generator."""

    label, bounds, starts = "BB8", {"θ": (1, 8), "δ": (1e-4, 1)}, ((1.2, 2.5, 6.0), SHARE)
    moving = tuple(bounds.values())

    @property
    def _floor(self) -> Array:
        return np.maximum(1 - self.delta, 1e-30)

    @property
    def _m_at_delta(self) -> Array:
        return -log_complement(self.theta * np.log(self._floor))

    def forward(self, u: Array) -> Forward:
        m, log_slope = self._joe(self.delta * u)
        # The plain difference cancels near u = 1.
        gap = -np.expm1(-self.theta * np.log1p(self.delta * (1 - u) / self._floor))
        log_phi = np.log(np.log1p(np.expm1(m) * gap))
        return log_phi, self.log_product + log_slope - log_phi

    def back(self, log_s: Array) -> Back:
        s = np.exp(log_s)
        log_psi, slope, bend = self._joe_back(s + self._m_at_delta)
        return log_psi - np.log(self.delta), slope + log_s - self.log_product, s * bend

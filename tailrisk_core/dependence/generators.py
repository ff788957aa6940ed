"""Archimedean generators φ and their inverses ψ, all in logarithms since they overflow easily.

`forward(u)` gives log φ and log |φ′/φ|. `back(log s)` gives log ψ, log |sψ′| and −sψ″/ψ′.
Parameters may be arrays that broadcast against the points.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.logs import log_complement, softplus

Number = Array | float
Forward = tuple[Array, Array]
Back = tuple[Array, Array, Array]


class Generator(Protocol):
    def forward(self, u: Array) -> Forward: ...

    def back(self, log_s: Array) -> Back: ...


@dataclass
class _Pair:
    theta: Number
    delta: Number

    @property
    def log_product(self) -> Number:
        return np.log(self.theta * self.delta)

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


@dataclass
class Gumbel:
    """φ = (−log u)^θ."""

    theta: Number

    def forward(self, u: Array) -> Forward:
        x = -np.log(u)
        log_x = np.log(x)
        return self.theta * log_x, np.log(self.theta) + x - log_x

    def back(self, log_s: Array) -> Back:
        r = np.exp(log_s / self.theta)
        return -r, log_s / self.theta - r - np.log(self.theta), (self.theta - 1 + r) / self.theta


class Bb1(_Pair):
    """φ = (u^−θ − 1)^δ."""

    def forward(self, u: Array) -> Forward:
        x = -np.log(u)
        rest = np.log(-np.expm1(-self.theta * x))
        return self.delta * (self.theta * x + rest), self.log_product + x - rest

    def back(self, log_s: Array) -> Back:
        log_r = log_s / self.delta
        log_sum = softplus(log_r)
        log_g, log_psi = log_r - log_sum, -log_sum / self.theta
        bend = (self.delta - 1 + np.exp(log_g) * (1 + 1 / self.theta)) / self.delta
        return log_psi, log_psi + log_g - self.log_product, bend


class Bb2(_Pair):
    """φ = exp(δ(u^−θ − 1)) − 1."""

    def forward(self, u: Array) -> Forward:
        x = -np.log(u)
        return self._exponential(self.delta * np.expm1(self.theta * x), (self.theta + 1) * x)

    def back(self, log_s: Array) -> Back:
        r, log_g, g = self._logarithm(log_s)
        log_sum, power = np.log1p(r), 1 + 1 / self.theta
        slope = log_g - power * log_sum - self.log_product
        return -log_sum / self.theta, slope, g + power * g / (self.delta * (1 + r))


class Bb3(_Pair):
    """φ = exp(δ(−log u)^θ) − 1."""

    def forward(self, u: Array) -> Forward:
        x = -np.log(u)
        return self._exponential(self.delta * x**self.theta, (self.theta - 1) * np.log(x) + x)

    def back(self, log_s: Array) -> Back:
        r, log_g, g = self._logarithm(log_s)
        root = r ** (1 / self.theta)
        slope = log_g - root + (1 / self.theta - 1) * np.log(r) - self.log_product
        return -root, slope, g + g / (self.delta * r) * (root + (self.theta - 1)) / self.theta


class Bb6(_Pair):
    """φ = m^δ, with m Joe's generator."""

    def forward(self, u: Array) -> Forward:
        m, log_slope = self._joe(u)
        log_m = np.log(m)
        return self.delta * log_m, self.log_product + log_slope - log_m

    def back(self, log_s: Array) -> Back:
        r = np.exp(log_s / self.delta)
        log_psi, slope, bend = self._joe_back(r)
        slope = slope + log_s / self.delta - self.log_product
        return log_psi, slope, (self.delta - 1 + r * bend) / self.delta


class Bb7(_Pair):
    """φ = exp(δm) − 1, with m Joe's generator."""

    def forward(self, u: Array) -> Forward:
        m, log_slope = self._joe(u)
        return self._exponential(self.delta * m, log_slope)

    def back(self, log_s: Array) -> Back:
        r, log_g, g = self._logarithm(log_s)
        log_psi, slope, bend = self._joe_back(r)
        return log_psi, slope + log_g - self.log_product, g + g * bend / self.delta


class Bb8(_Pair):
    """φ = m(δu) − m(δ), with m Joe's generator."""

    @property
    def _floor(self) -> Number:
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

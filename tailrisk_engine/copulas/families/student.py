import math

import numpy as np
from scipy.special import gammaln

from tailrisk_engine.copulas.families.base import Estimate
from tailrisk_engine.copulas.families.gaussian import NODES, RHO_LIMIT, WEIGHTS, Gaussian
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.scalar_search import minimise_scalar
from tailrisk_engine.numerics.special import log
from tailrisk_engine.numerics.student import fill_t_scores, t_cdf, t_quantile


@helper
def log_constant(nu: float) -> float:
    return math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma(nu / 2 + 0.5)


@helper
def _in_rho(position: float, data: tuple[float, Array, Array]) -> float:
    nu, x, y = data
    rho = math.tanh(position)
    spread, total = 1 - rho * rho, 0.0
    for i in range(len(x)):
        total += log(1 + (x[i] * x[i] + y[i] * y[i] - 2 * rho * x[i] * y[i]) / (nu * spread))
    return len(x) / 2 * math.log(spread) + (nu + 2) / 2 * total


@helper
def _profile(inverse_nu: float, data: tuple[Array, Array, Array]) -> float:
    """Minus the log-likelihood at the best ρ for this ν. `rho` carries atanh ρ in and out."""
    normal_scores, t_scores, rho = data
    nu, n = 1 / inverse_nu, len(t_scores) // 2
    margins = fill_t_scores(nu, normal_scores, t_scores)
    pairs = (nu, t_scores[:n], t_scores[n:])
    rho[0], value = minimise_scalar(_in_rho, pairs, rho[0], 0.01, -RHO_LIMIT, RHO_LIMIT, 1e-5)
    return value - n * log_constant(nu) - (nu + 1) / 2 * margins


class Student(Gaussian):
    """Through time ρ moves as the Gaussian's does, and ν stays."""

    label, bounds, is_gaussian = "Student", Gaussian.bounds | {"ν": (2, 50)}, False

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        rho = np.empty(1)
        rho[0] = math.atanh(math.sin(math.pi / 2 * tau))
        data = (normal, np.empty(len(normal)), rho)
        inverse_nu, _ = minimise_scalar(_profile, data, 0.08, 0.06, 0.02, 0.5, 5e-5)
        loglik = -_profile(inverse_nu, data)
        return (math.tanh(rho[0]), 1 / inverse_nu), loglik

    def scores(self, u: Array) -> Array:
        return t_quantile(self.parameters[1], u)

    def log_density(self, x: Array, y: Array) -> Array:
        rho, nu = self.parameters
        spread = 1 - rho * rho
        joint = np.log1p((x * x + y * y - 2 * rho * x * y) / (nu * spread))
        margins = np.log((1 + x * x / nu) * (1 + y * y / nu))
        constant = gammaln([nu / 2 + 1, nu / 2, nu / 2 + 0.5]) @ [1, 1, -2]
        return np.asarray(constant + ((nu + 1) * margins - (nu + 2) * joint - np.log(spread)) / 2)

    def cdf(self, u: Array, v: Array) -> Array:
        """From ρ = ±1. The nodes crowd toward that end, where the integrand turns sharply."""
        (rho, nu), position = self.parameters, (NODES + 1) / 2
        known = np.minimum(u, v) if rho >= 0 else np.maximum(u + v - 1, 0)
        first = np.pi / 2 if rho >= 0 else -np.pi / 2
        span = np.arcsin(rho) - first
        weights = span / (4 * np.pi) * WEIGHTS * (3 * position**2)
        density = np.exp(-nu / 2 * np.log1p(self._distance(u, v, first + span * position**3) / nu))
        return np.asarray(known + (density * weights).sum(axis=-1))

    def _given(self, u: Array) -> tuple[Array, Array]:
        """Given u, the other t score is this centre plus this spread times a t with ν + 1."""
        (rho, nu), x = self.parameters, self.scores(u)
        return rho * x, np.sqrt((nu + x * x) * (1 - rho**2) / (nu + 1))

    def h(self, u: Array, v: Array) -> Array:
        nu, (centre, spread) = self.parameters[1], self._given(u)
        return t_cdf(nu + 1, (t_quantile(nu, v) - centre) / spread)

    def h_inverse(self, u: Array, p: Array) -> Array:
        nu, (centre, spread) = self.parameters[1], self._given(u)
        return t_cdf(nu, centre + spread * t_quantile(nu + 1, p))

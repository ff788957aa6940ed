"""The classic families in NumPy. Tests hold them equal to pyvinecopulib's."""

import numpy as np
from scipy import special

from tailrisk_core.dependence.family import Family, Parameters
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.student import t_cdf, t_quantile

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class Independence(Family):
    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(0 * u * v)

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(u * v)

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(v + 0 * u)

    h_inverse = h  # type: ignore[assignment]


def _elliptical_cdf(rho: float, nu: float | None, u: Array, v: Array, x: Array, y: Array) -> Array:
    """Integrate ∂C/∂ρ over the angle asin ρ (Genz 2004), from a ρ at which C is known.

    `x` and `y` are the scores of `u` and `v`. A Gaussian starts from independence. A Student
    starts from ρ = ±1, and its nodes crowd toward that end, where the integrand turns sharply.
    """
    known, first = u * v, 0.0
    if nu is not None:
        known = np.minimum(u, v) if rho >= 0 else np.maximum(u + v - 1, 0)
        first = np.pi / 2 if rho >= 0 else -np.pi / 2
    span, position = np.arcsin(rho) - first, (_NODES + 1) / 2
    angle = first + span * (position if nu is None else position**3)
    weights = span / (4 * np.pi) * _WEIGHTS * (1 if nu is None else 3 * position**2)
    x, y = x[..., None], y[..., None]
    distance = ((x - y * np.sin(angle)) / np.cos(angle)) ** 2 + y * y
    density = np.exp(-distance / 2 if nu is None else -nu / 2 * np.log1p(distance / nu))
    return np.asarray(known + (density * weights).sum(axis=-1))


def gaussian_log_density(rho: Array | float, x: Array, y: Array) -> Array:
    """At the normal scores x and y."""
    spread = 1 - rho * rho
    return np.asarray((rho * (2 * x * y - rho * (x * x + y * y)) / spread - np.log(spread)) / 2)


def student_log_density(rho: Array | float, nu: float, x: Array, y: Array) -> Array:
    """At the t scores x and y."""
    spread = 1 - rho * rho
    joint = np.log1p((x * x + y * y - 2 * rho * x * y) / (nu * spread))
    margins = np.log((1 + x * x / nu) * (1 + y * y / nu))
    constant = special.gammaln([nu / 2 + 1, nu / 2, nu / 2 + 0.5]) @ [1, 1, -2]
    return np.asarray(constant + ((nu + 1) * margins - (nu + 2) * joint - np.log(spread)) / 2)


class Gaussian(Family):
    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return gaussian_log_density(parameters[0], special.ndtri(u), special.ndtri(v))

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return _elliptical_cdf(parameters[0], None, u, v, special.ndtri(u), special.ndtri(v))

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (rho,) = parameters
        score = (special.ndtri(v) - rho * special.ndtri(u)) / np.sqrt(1 - rho**2)
        return np.asarray(special.ndtr(score))

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        (rho,) = parameters
        score = rho * special.ndtri(u) + np.sqrt(1 - rho**2) * special.ndtri(p)
        return np.asarray(special.ndtr(score))


class Student(Family):
    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        rho, nu = parameters
        return student_log_density(rho, nu, t_quantile(nu, u), t_quantile(nu, v))

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        rho, nu = parameters
        return _elliptical_cdf(rho, nu, u, v, t_quantile(nu, u), t_quantile(nu, v))

    @staticmethod
    def _given(parameters: Parameters, u: Array) -> tuple[Array, Array]:
        """Given u, the other t score is this centre plus this spread times a t with ν + 1."""
        rho, nu = parameters
        x = t_quantile(nu, u)
        return rho * x, np.sqrt((nu + x * x) * (1 - rho**2) / (nu + 1))

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        nu, (centre, spread) = parameters[1], self._given(parameters, u)
        return t_cdf(nu + 1, (t_quantile(nu, v) - centre) / spread)

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        nu, (centre, spread) = parameters[1], self._given(parameters, u)
        return t_cdf(nu, centre + spread * t_quantile(nu + 1, p))


class Clayton(Family):
    @staticmethod
    def _log_ratio(theta: float, u: Array, v: Array) -> Array:
        """θ·log(u/C)."""
        return np.asarray(np.log1p(u**theta * np.expm1(-theta * np.log(v))))

    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        rest = (2 + 1 / theta) * self._log_ratio(theta, u, v)
        return np.asarray(np.log1p(theta) + theta * np.log(u) - (1 + theta) * np.log(v) - rest)

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(u * np.exp(-self._log_ratio(parameters[0], u, v) / parameters[0]))

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(-(1 + 1 / parameters[0]) * self._log_ratio(parameters[0], u, v)))

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        (theta,) = parameters
        rise = np.expm1(-theta / (1 + theta) * np.log(p)) * u**-theta
        return np.asarray(np.exp(-np.log1p(rise) / theta))


class Gumbel(Family):
    @staticmethod
    def _norm(theta: float, u: Array, v: Array) -> Array:
        x, y = -np.log(u), -np.log(v)
        large = np.maximum(x, y)
        return np.asarray(large * (1 + (np.minimum(x, y) / large) ** theta) ** (1 / theta))

    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        x, y, norm = -np.log(u), -np.log(v), self._norm(theta, u, v)
        powers = (theta - 1) * np.log(x * y / (norm * norm))
        return np.asarray(x + y - norm + powers + np.log1p((theta - 1) / norm))

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        return np.asarray(np.exp(-self._norm(parameters[0], u, v)))

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        norm = self._norm(parameters[0], u, v)
        return np.asarray(np.exp(-norm) / u * (-np.log(u) / norm) ** (parameters[0] - 1))

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        # With s = log(norm/x), solve x(eˢ − 1) + (θ − 1)s = −log p. It is convex, and each of its
        # terms alone gives a start to the right of the root, so Newton's steps cannot overshoot.
        (theta,) = parameters
        x, target = -np.log(u), -np.log(p)
        s = np.minimum(np.log1p(target / x), target / (x + (theta - 1)))
        for _ in range(40):
            grown = x * np.expm1(s)
            step = (grown + (theta - 1) * s - target) / (grown + x + (theta - 1))
            s = s - step
            if step.max() < 1e-5:
                break
        return np.asarray(np.exp(-x * np.exp(s) * (-np.expm1(-theta * s)) ** (1 / theta)))


class Frank(Family):
    @staticmethod
    def _rest(theta: float, u: Array, v: Array) -> Array:
        """(e^−θ − 1) + (e^−θu − 1)(e^−θv − 1), as two terms of one sign."""
        first = np.exp(-theta * u) * np.expm1(-theta * v)
        return np.asarray(first + np.exp(-theta * v) * np.expm1(theta * (v - 1)))

    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        rest = self._rest(theta, u, v)
        return np.asarray(np.log(-theta * np.expm1(-theta) / (rest * rest)) - theta * (u + v))

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        ratio = np.expm1(-theta * u) * np.expm1(-theta * v) / np.expm1(-theta)
        # Near (1, 1) a large θ rounds 1 + ratio to nothing, so there it is summed from its parts.
        rest = self._rest(theta, u, v)
        logs = np.where(
            ratio > -0.5, np.log1p(np.maximum(ratio, -0.5)), np.log(rest / np.expm1(-theta))
        )
        return np.asarray(-logs / theta)

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        odds = np.exp(theta * (u - v)) * np.expm1(theta * (v - 1)) / np.expm1(-theta * v)
        return np.asarray(1 / (1 + odds))

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        (theta,) = parameters
        rest = (1 - p) * np.exp(-theta * u)
        return np.asarray(np.log((p + rest) / (p * np.exp(-theta) + rest)) / theta)


class Joe(Family):
    def log_density(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        a, b = np.log1p(-u), np.log1p(-v)
        x, y = np.exp(theta * a), np.exp(theta * b)
        either = np.maximum(x + y - x * y, 1e-305)
        rest = (1 / theta - 2) * np.log(either) + np.log(theta - 1 + either)
        return np.asarray((theta - 1) * (a + b) + rest)

    def cdf(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        x, y = (1 - u) ** theta, (1 - v) ** theta
        return np.asarray(1 - (x + y - x * y) ** (1 / theta))

    def h(self, parameters: Parameters, u: Array, v: Array) -> Array:
        (theta,) = parameters
        x, y = (1 - u) ** theta, (1 - v) ** theta
        return np.asarray((1 + y * (1 - x) / x) ** (1 / theta - 1) * (1 - y))

    def h_inverse(self, parameters: Parameters, u: Array, p: Array) -> Array:
        # With s the logit of y = (1 − v)^θ and x = (1 − u)^θ, the equation is
        # k·log(1 + eˢ/x) + (1 − k)·log(1 + eˢ) = −log p, which is convex like Gumbel's.
        (theta,) = parameters
        k, x, target = max(1 - 1 / theta, 1e-12), (1 - u) ** theta, -np.log(p)
        plain = np.expm1(target)
        odds = np.minimum(plain, x * np.expm1(np.minimum(target / k, 700)))
        for _ in range(60):
            excess = k * np.log1p(odds / x) + (1 - k) * np.log1p(odds) - target
            step = excess / (odds * (k / (x + odds) + (1 - k) / (1 + odds)))
            odds = odds * np.exp(-step)
            if step.max() < 1e-5:
                break
        return np.asarray(-np.expm1(-np.log1p(1 / odds) / theta))

"""C = (1 − w)·Student(ρ, ν) + w·Gumbel-180(θ): two heavy tails, of which the lower is heavier."""

import math

import numpy as np
from scipy.special import logit, ndtr, ndtri

from tailrisk_engine.copulas.families.base import Estimate, Family
from tailrisk_engine.copulas.families.gaussian import NODES, RHO_LIMIT, WEIGHTS
from tailrisk_engine.copulas.families.gumbel import Gumbel
from tailrisk_engine.copulas.families.student import Student, log_constant
from tailrisk_engine.numerics.arrays import Array, inside_unit
from tailrisk_engine.numerics.compiled import helper, kernel
from tailrisk_engine.numerics.special import exp, expm1, log, log1p
from tailrisk_engine.numerics.sqp import box, minimise
from tailrisk_engine.numerics.student import fill_normal_scores, fill_t_scores

# The search is in atanh ρ, 1/ν, log θ and w.
_ROWS, _LIMITS = box([(-RHO_LIMIT, RHO_LIMIT), (0.02, 0.5), (0, math.log(50)), (1e-5, 1 - 1e-5)])
_STEP = 1e-4  # in 1/ν, whose derivative is taken numerically
_REACH = 6.5  # the normal score of the edge of the unit square, and a little more


@helper
def _student(rho: float, nu: float, normal: Array, t: Array, logs: Array, slopes: Array) -> None:
    """Each day's log density, and its derivative in atanh ρ."""
    fill_t_scores(nu, normal, t)
    x, y, spread = t[: len(logs)], t[len(logs) :], 1 - rho * rho
    constant = log_constant(nu) - math.log(spread) / 2
    for i in range(len(logs)):
        distance = (x[i] * x[i] + y[i] * y[i] - 2 * rho * x[i] * y[i]) / spread
        margins = log((1 + x[i] * x[i] / nu) * (1 + y[i] * y[i] / nu))
        logs[i] = constant + ((nu + 1) * margins - (nu + 2) * log(1 + distance / nu)) / 2
        slopes[i] = rho + (nu + 2) * (x[i] * y[i] - rho * distance) / (nu + distance)


@helper
def _objective(x: Array, gradient: Array, data: tuple[Array, Array, Array]) -> float:
    normal, t, work = data
    a, b, both, logs, nearby, slopes = work[0], work[1], work[2], work[3], work[4], work[5]
    rho, theta, w = math.tanh(x[0]), math.exp(x[2]), x[3]
    _student(rho, 1 / (x[1] - _STEP), normal, t, nearby, slopes)
    _student(rho, 1 / x[1], normal, t, logs, slopes)
    total = by_rho = by_nu = by_theta = by_w = 0.0
    for i in range(len(a)):
        ratio = exp(theta * (b[i] - a[i]))
        log_sum, sum_slope = log(1 + ratio), (b[i] - a[i]) * ratio / (1 + ratio)
        norm, norm_slope = exp(a[i] + log_sum / theta), (sum_slope - log_sum / theta) / theta
        powers = (theta - 1) * b[i] - theta * a[i] + (1 / theta - 2) * log_sum
        gumbel, student = exp(both[i] - norm + powers) * (norm + (theta - 1)), exp(logs[i])
        density = (1 - w) * student + w * gumbel
        share = w * gumbel / density
        slope = (1 - norm) * norm_slope + b[i] - a[i] - 2 * sum_slope
        total += log(density)
        by_rho += (1 - share) * slopes[i]
        by_nu += (1 - share) * (logs[i] - nearby[i])
        by_theta += share * (slope + (norm * norm_slope + 1) / (norm + (theta - 1)))
        by_w += (gumbel - student) / density
    gradient[0], gradient[1] = -by_rho, -by_nu / _STEP
    gradient[2], gradient[3] = -by_theta * theta, -by_w
    return -total


@helper
def _newton_steps(parameters: tuple[float, float, float, float], rows: Array, count: int) -> None:
    """Set how far logit h misses its target at the normal scores z, and its slope there."""
    (rho, nu, theta, w), work = parameters, np.empty((5, count))
    x, a, target, z, miss, slope = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    y, score, student, own, b = work[0], work[1], work[2], work[3], work[4]
    fill_t_scores(nu, z[:count], y)
    constant = log_constant(nu) + math.log(nu / (nu + 1)) / 2
    for i in range(count):
        spread = math.sqrt((nu + x[i] * x[i]) * (1 - rho * rho) / (nu + 1))
        t = (y[i] - rho * x[i]) / spread
        log_t = log1p(t * t / (nu + 1))
        powers = (nu + 1) * log(1 + y[i] * y[i] / nu) - (nu + 2) * log_t
        student[i] = exp(constant + powers / 2) / spread
        y[i] = math.copysign(math.sqrt((nu + 1) * log_t), t)
    fill_normal_scores(nu + 1, y, score)
    for i in range(count):  # apart, since erfc keeps a loop from being vectorised
        own[i] = math.erfc(abs(score[i]) / math.sqrt(2)) / 2
        b[i] = math.erfc(abs(z[i]) / math.sqrt(2)) / 2
    for i in range(count):
        other = log1p(b[i] / (1 - b[i]) if z[i] < 0 else 1 / b[i] - 1)  # −log(1 − v)
        log_ratio = log(other / a[i])
        s = max(log_ratio, 0.0) + log1p(exp(-theta * abs(log_ratio))) / theta
        grown = a[i] * expm1(s)
        exponent = grown + (theta - 1) * s
        gumbel = exp(other - exponent + (theta - 1) * (log_ratio - s))
        density = (1 - w) * student[i] + w * gumbel * (1 + (theta - 1) / (a[i] + grown))
        below = (1 - w) * (own[i] if score[i] < 0 else 1 - own[i]) - w * expm1(-exponent)
        above = (1 - w) * (1 - own[i] if score[i] < 0 else own[i]) + w * exp(-exponent)
        miss[i] = log(below / above) - target[i]
        slope[i] = density * exp(-z[i] * z[i] / 2) / (math.sqrt(2 * math.pi) * below * above)


@kernel
def _solve(parameters: tuple[float, float, float, float], rows: Array) -> Array:
    """Newton's method in a bracket. Solved points leave `rows`, whose last three are for that."""
    count = rows.shape[1]
    z, miss, slope, low, high, place = rows[3], rows[4], rows[5], rows[6], rows[7], rows[8]
    solved = np.empty(count)
    for i in range(count):
        low[i], high[i], place[i] = -_REACH, _REACH, i
    for iteration in range(120):
        _newton_steps(parameters, rows, count)
        kept = 0
        for i in range(count):
            low[i], high[i] = (z[i], high[i]) if miss[i] < 0 else (low[i], z[i])
            step = miss[i] / slope[i]
            close = abs(miss[i]) < 1e-4 and abs(step) < 1e-4
            trusted = low[i] < z[i] - step < high[i] and (iteration < 8 or iteration % 2 == 1)
            z[i] = z[i] - step if close or trusted else (low[i] + high[i]) / 2
            solved[int(place[i])] = z[i]
            if not close and high[i] - low[i] > 1e-12:
                for row in range(len(rows)):
                    rows[row, kept] = rows[row, i]
                kept += 1
        count = kept
        if not count:
            break
    return solved


class StudentGumbel(Family):
    """Through time only ρ moves."""

    label, moving, rotates = "Student–Gumbel", Student.moving, False
    bounds = Student.bounds | Gumbel.bounds | {"w": (0, 1)}

    def __init__(self, rho: Array, nu: float, theta: float, w: float) -> None:
        super().__init__(rho, nu, theta, w)
        self.student, self.gumbel, self.w = Student(rho, nu), Gumbel(theta), w

    @staticmethod
    @kernel
    def fit(u: Array, v: Array, normal: Array, tau: float) -> Estimate:
        work, x = np.empty((6, len(u))), np.empty(4)
        for i in range(len(u)):
            large, small = -math.log1p(-max(u[i], v[i])), -math.log1p(-min(u[i], v[i]))
            work[0, i], work[1, i], work[2, i] = math.log(large), math.log(small), large + small
        x[0], x[1] = math.atanh(math.sin(math.pi / 2 * tau)), 0.1
        x[2], x[3] = min(-math.log(1 - max(tau, 0.1)), 3.9), 0.3
        value, _ = minimise(_objective, (normal, np.empty(len(normal)), work), x, _ROWS, _LIMITS)
        nu, theta = min(max(1 / x[1], 2.0), 50.0), min(max(math.exp(x[2]), 1.0), 50.0)
        return (math.tanh(x[0]), nu, theta, x[3]), -value

    def _mixed(self, student: Array, gumbel: Array) -> Array:
        return np.asarray((1 - self.w) * student + self.w * gumbel)

    def log_density(self, u: Array, v: Array) -> Array:
        student = self.student.log_density(self.student.scores(u), self.student.scores(v))
        gumbel = self.gumbel.log_density(1 - u, 1 - v)
        return np.asarray(np.log(self._mixed(np.exp(student), np.exp(gumbel)) + 1e-300))

    def news(self, u: Array, v: Array) -> Array:
        return self.student.news(self.student.scores(u), self.student.scores(v))

    def _gumbel_cdf(self, u: Array, v: Array) -> Array:
        return np.asarray(u + v - 1 + self.gumbel.cdf(inside_unit(1 - u), inside_unit(1 - v)))

    def cdf(self, u: Array, v: Array) -> Array:
        return self._mixed(self.student.cdf(u, v), self._gumbel_cdf(u, v))

    def h(self, u: Array, v: Array) -> Array:
        return self._mixed(self.student.h(u, v), 1 - self.gumbel.h(1 - u, 1 - v))

    def h_inverse(self, u: Array, p: Array) -> Array:
        shape = np.broadcast_shapes(np.shape(u), np.shape(p))
        u, p = (np.broadcast_to(x, shape).ravel() for x in (u, p))
        (rho, nu, theta, w), rows = map(float, self.parameters), np.empty((9, len(u)))
        rows[:3] = self.student.scores(u), -np.log1p(-u), logit(p)
        rows[3] = (rho * ndtri(u) + math.sqrt(1 - rho * rho) * ndtri(p)).clip(-6, 6)
        return np.asarray(ndtr(_solve((rho, nu, theta, w), rows)).reshape(shape))

    def tau(self) -> float:
        """Concordance is bilinear (Nelsen 2006, 5.1.1); that of the two parts is an integral."""
        u, p = (NODES[:, None] + 1) / 2, (NODES + 1) / 2
        between = WEIGHTS @ self._gumbel_cdf(u, self.student.h_inverse(u, p)) @ WEIGHTS - 1
        student, gumbel = 2 / np.pi * np.arcsin(self.theta), 1 - 1 / self.gumbel.theta
        return float(self._mixed(self._mixed(student, between), self._mixed(between, gumbel)))

    def tail_dependence(self) -> tuple[float, float]:
        both = (1 - self.w) * self.student.tail_dependence()[0]
        return both + self.w * float(2 - 2 ** (1 / self.gumbel.theta)), both

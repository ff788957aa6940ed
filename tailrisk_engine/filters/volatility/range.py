"""The range filter: a standard deviation driven by highs and lows, a slow mean and the VIX."""

import math
from typing import NamedTuple

import numpy as np

from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import Part
from tailrisk_engine.filters.recursions import Path, Slopes
from tailrisk_engine.filters.volatility.base import Values, VolatilityModel, typical_shocks
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.averages import FIRST_DAYS, moving_average
from tailrisk_engine.numerics.compiled import kernel
from tailrisk_engine.numerics.special import exp

_SLOW, _FADING, _CAP, _CAP_DECAY = 0.97, 0.95, 3.0, 0.94
# Each parameter's prior mean and deviation, and its bounds.
_PARAMETERS = {
    "beta": ((0.72, 0.08), (0.0, 0.995)),
    "omega": ((0.02, 0.03), (1e-4, 2.0)),
    "a": ((0.15, 0.04), (0.0, 2.0)),
    "b": ((0.12, 0.05), (0.0, 2.0)),
    "gamma": ((0.07, 0.02), (0.0, 2.0)),
    "delta": ((0.8, 0.25), (-3.0, 3.0)),
}


def _capped(ranges: Array, stand_ins: Array) -> Array:
    """A bad tick can make a range no more than three times the recent ones."""
    pairs = zip(ranges[:FIRST_DAYS].tolist(), stand_ins[:FIRST_DAYS].tolist(), strict=True)
    first = sorted(other if math.isnan(x) else x for x, other in pairs)
    most = _CAP * first[len(first) // 2]
    start = (math.fsum(min(x, most) for x in first) or math.fsum(first)) / len(first)
    return _capped_from(ranges, stand_ins, start)


@kernel
def _capped_from(ranges: Array, stand_ins: Array, start: float) -> Array:
    out, recent = np.empty(len(ranges)), start
    for t in range(len(ranges)):
        # After days without any move, a true range would else be held at nothing.
        cap = _CAP * max(recent, stand_ins[t] / _CAP, start / 10)
        out[t] = stand_ins[t] if math.isnan(ranges[t]) else min(ranges[t], cap)
        recent = _CAP_DECAY * recent + (1 - _CAP_DECAY) * out[t]
    return out


class RangeRecursion(NamedTuple):
    """Its drivers are each day's R and v. Its constants bring each term to the mean size of x."""

    lags: int = 1

    def forward(self, theta: Array, path: Path, begin: int) -> None:
        """s′ = βs + ω + aR + b·EMA(R) + γ·max(−x, 0), and σ = s·exp(δv)."""
        x, variance, s, slow, backcast, _, _, (daily, constants) = path
        size, of_range, of_slow, of_fall = constants[0], constants[1], constants[2], constants[3]
        simulated = daily.shape[1] == 0
        if begin == 0:
            s[0], slow[0] = math.sqrt(backcast), constants[4]
        for t in range(max(begin, 1), len(x)):
            news = abs(x[t - 1]) if simulated else of_range * daily[0, t - 1]
            slow[t] = _SLOW * slow[t - 1] + (1 - _SLOW) * news
            rest = theta[1] * size + theta[2] * news + theta[3] * of_slow * slow[t]
            s[t] = theta[0] * s[t - 1] + (rest + theta[4] * of_fall * max(-x[t - 1], 0.0))
            if simulated:
                variance[t] = s[t] * s[t] * (variance[t - 1] / (s[t - 1] * s[t - 1])) ** _FADING
        for t in range(begin, 0 if simulated else len(x)):
            variance[t] = s[t] * s[t] * exp(2 * theta[5] * daily[1, t])

    def backward(self, theta: Array, path: Path, slopes: Slopes) -> None:
        x, variance, s, slow, _, _, _, (daily, constants) = path
        pull = d_beta = d_omega = d_a = d_b = d_gamma = 0.0
        d_delta = 2 * slopes.variance[0] * variance[0] * daily[1, 0]
        for t in range(len(x) - 1, 0, -1):
            d_log = 2 * slopes.variance[t] * variance[t]
            pull = theta[0] * pull + d_log / s[t]
            d_beta, d_omega, d_a = (
                d_beta + pull * s[t - 1],
                d_omega + pull,
                d_a + pull * daily[0, t - 1],
            )
            d_b, d_gamma = d_b + pull * slow[t], d_gamma + pull * max(-x[t - 1], 0.0)
            d_delta += d_log * daily[1, t]
            slopes.shocks[t - 1] -= pull * theta[4] * constants[3] if x[t - 1] < 0 else 0.0
        slopes.theta[0], slopes.theta[5] = d_beta, d_delta
        for i, total in enumerate((d_omega, d_a, d_b, d_gamma)):
            slopes.theta[1 + i] = total * constants[i]


class Range(VolatilityModel):
    label, title, has_lags = "range", "Range filter", False

    def recursion(self) -> RangeRecursion:
        return RangeRecursion()

    def part(self) -> Part:
        priors = {name: prior for name, (prior, _) in _PARAMETERS.items()}
        student = Part({"nu": (0.01, 0.4)}, [[0.13]], priors={"nu": (0.13, 0.05)})
        bounds = {name: bounds for name, (_, bounds) in _PARAMETERS.items()}
        return Part(
            bounds, [[centre for centre, _ in priors.values()]], priors=priors, student=student
        )

    def drivers(self, days: OwnDays, column: int, scale: float) -> Array:
        moves = np.abs(days.returns(column)) / (1 if days.spans is None else np.sqrt(days.spans))
        drivers = np.zeros((2, len(moves) + 1))
        if days.evidence:
            moves, drivers[1, 1:] = _capped(days.ranges(column), moves), days.fear()
        drivers[0, :-1] = moves / scale
        return drivers

    def constants(self, drivers: Array, shocks: Array) -> Array:
        size, ranges = np.abs(shocks).mean(), np.ascontiguousarray(drivers[0])
        start = ranges[:FIRST_DAYS].mean()
        means = (
            ranges.mean(),
            moving_average(ranges, _SLOW, start)[1:].mean(),
            np.maximum(-shocks, 0).mean(),
        )
        usual, slow, fall = np.maximum(means, 1e-12)
        return np.array([size, size / usual, usual / slow, size / fall, start * size / usual])

    def reported(self, values: Values, scale: float, law: Law) -> Values:
        return {}  # every term is in the same unit as s

    def persistence(self, values: Values, law: Law) -> float:
        """The slower of the two rates at which s and its slow term return to their means."""
        size = float(np.abs(typical_shocks(law)).mean())
        own, into_slow = values["beta"] + (values["a"] + values["gamma"]) * size, (1 - _SLOW) * size
        step = [[own + values["b"] * into_slow, values["b"] * _SLOW], [into_slow, _SLOW]]
        return float(np.abs(np.linalg.eigvals(step)).max())

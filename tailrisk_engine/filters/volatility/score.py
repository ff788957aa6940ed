"""Score-driven scale (Park and Lee 2022). Its σ is a scale, and its μ a mode."""

import math
from typing import NamedTuple

from tailrisk_engine.filters import law_kernel
from tailrisk_engine.filters.engine import Sample
from tailrisk_engine.filters.law_kernel import SHAPE, SHIFT, STEEPNESS
from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import Part, Problem
from tailrisk_engine.filters.recursions import LOG_VARIANCE_LIMIT, Path, Slopes
from tailrisk_engine.filters.volatility.base import Values, VolatilityModel
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper


@helper
def _score(bell: int, table: Array, z: float) -> tuple[float, float, float]:
    """The score of log σ over its information, and its derivatives in log |z| and in ν."""
    side = 1 if z > 0 else 0
    nu, x = table[side, SHAPE], abs(z) * table[side, STEEPNESS]
    if bell == law_kernel.STUDENT:
        share, scaling = x * x / (1 + x * x), (nu + 3) / (2 * nu)
        raw = (nu + 1) * share - 1
        slope = 2 * (nu + 1) * share * (1 - share) * scaling
        return raw * scaling, slope, share * scaling - 1.5 * raw / (nu * nu)
    log_x = math.log(x + 1e-100)
    power = math.exp(nu * log_x)
    return power - 1 / nu, nu * power, power * log_x + 1 / (nu * nu)


class ScoreRecursion(NamedTuple):
    lags: int = 1

    def forward(self, theta: Array, path: Path, begin: int) -> None:
        """λ′ = δ + φλ + κs + κ*·sign(−e)(s + 1), with λ = log σ."""
        shocks, variance, level, _, backcast, bell, table, _ = path
        table[0, SHIFT] = 0.0
        for t in range(begin, len(shocks)):
            value = math.log(backcast) / 2
            if t:
                s = _score(bell, table, shocks[t - 1] / math.sqrt(variance[t - 1]))[0]
                sign = -1.0 if shocks[t - 1] > 0 else 1.0
                value = (
                    theta[0] + theta[1] * level[t - 1] + theta[2] * s + theta[3] * sign * (s + 1)
                )
            level[t] = value if abs(2 * value) < LOG_VARIANCE_LIMIT else math.nan
            variance[t] = math.exp(2 * level[t])

    def backward(self, theta: Array, path: Path, slopes: Slopes) -> None:
        shocks, variance, level, _, _, bell, table, _ = path
        d_shocks, d_variance, d_theta, d_table = slopes
        carried = d_table[0, SHIFT] = 0.0
        for t in range(len(shocks) - 1, 0, -1):
            pull, shock = carried + 2 * d_variance[t] * variance[t], shocks[t - 1]
            s, by_size, by_shape = _score(bell, table, shock / math.sqrt(variance[t - 1]))
            side, sign = (1, -1.0) if shock > 0 else (0, 1.0)
            d_theta[0] += pull
            d_theta[1] += pull * level[t - 1]
            d_theta[2] += pull * s
            d_theta[3] += pull * sign * (s + 1)
            d_score = pull * (theta[2] + theta[3] * sign)
            d_table[side, SHAPE] += d_score * by_shape
            d_table[side, STEEPNESS] += d_score * by_size
            d_shocks[t - 1] += d_score * by_size / shock if shock != 0 else 0.0
            carried = pull * theta[1] - d_score * by_size


class Score(VolatilityModel):
    label, title, has_lags = "score-driven", "Score-driven", False

    def recursion(self) -> ScoreRecursion:
        return ScoreRecursion()

    def part(self) -> Part:
        bounds = {"delta": (-5.0, 5.0), "phi": (0.0, 0.998), "kappa": (0.0, 0.5)}
        starts = [[0.0, 0.96, 0.05, 0.02], [0.0, 0.5, 0.05, 0.02]]
        return Part(bounds | {"kappa_star": (-0.3, 0.3)}, starts)

    def reported(self, values: Values, scale: float, law: Law) -> Values:
        delta = values["delta"] + (1 - values["phi"]) * math.log(scale * law.natural_scale)
        return {"delta": delta, "alpha": (1 - values.get("lambda", 0.0)) / 2}

    def persistence(self, values: Values, law: Law) -> float:
        return values["phi"]

    def climb(self, problem: Problem, sample: Sample, free: Array) -> tuple[float, bool]:
        problem.maximise(sample, free)  # sign(z) puts steps in the likelihood along the mean
        return problem.maximise(sample, free, problem.mean_size)

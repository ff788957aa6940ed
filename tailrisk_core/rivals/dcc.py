"""Dynamic conditional correlation (Engle 2002), on the normal scores of filtered margins."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from tailrisk_core.chain import Chain
from tailrisk_core.dependence.joint import on_common_days
from tailrisk_core.dependence.law import PairLaw
from tailrisk_core.margins.pooling import Followed
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import (
    Forecast,
    Forecaster,
    Shocks,
    filtered_forecast,
    residuals_at,
)
from tailrisk_core.rivals.simple import correlated
from tailrisk_engine.jobs import stored_as
from tailrisk_engine.numerics import Array, inside_unit, kernel, maximise_mean, uniform_points


@kernel
def run_dcc(scores: Array, usual: Array, news: float, memory: float) -> tuple[float, Array]:
    """The mean log-likelihood, and the next Q: Q′ = (1 − a − b)·usual + a·zzᵀ + b·Q."""
    days, count = scores.shape
    q, root, solved = usual.copy(), np.empty((count, count)), np.empty(count)
    total = 0.0
    for day in range(days):
        z = scores[day]
        for i in range(count):  # Cholesky's factor of Q, and the residuals that it whitens
            solved[i] = z[i] * math.sqrt(q[i, i])
            for j in range(i + 1):
                rest = q[i, j]
                for k in range(j):
                    rest -= root[i, k] * root[j, k]
                root[i, j] = math.sqrt(max(rest, 1e-12)) if i == j else rest / root[j, j]
                solved[i] = solved[i] / root[i, i] if i == j else solved[i] - root[i, j] * solved[j]
            total -= (math.log(root[i, i] * root[i, i] / q[i, i]) + solved[i] * solved[i]) / 2
        for i in range(count):
            for j in range(count):
                q[i, j] = (1 - news - memory) * usual[i, j] + news * z[i] * z[j] + memory * q[i, j]
    return total / days, q


def fit_dcc(scores: Array) -> tuple[Array, float, float]:
    """The usual Q, a and b."""
    usual = np.einsum("da,db->ab", scores, scores) / len(scores)

    def weights(point: Array) -> tuple[float, float]:
        return point[0] / 10, point[1] * (0.999 - point[0] / 10)

    best, _ = maximise_mean(
        lambda points: np.array([run_dcc(scores, usual, *weights(x))[0] for x in points]),
        np.array([(0.1, 0.98), (0.3, 0.9), (0.5, 0.5)]),
        [(0.0, 3.0), (0.0, 1.0)],
    )
    return usual, *weights(best)


@stored_as("Dcc filters")
@dataclass(frozen=True)
class Dcc:
    filters: Chain

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster:
        margins = self.filters.margins(window)
        normals = ndtri(uniform_points(draws, len(margins), window.seed(seed)))

        def scores(history: Returns) -> Array:
            uniforms = [margin.uniforms_over(history) for margin in margins]
            return np.ascontiguousarray(ndtri(on_common_days(uniforms)).T)

        fitted = fit_dcc(scores(window))

        def forecast(history: Returns) -> Forecast:
            drawn, pairs = correlated(run_dcc(scores(history), *fitted)[1], normals)
            laws = [margin.law for margin in margins]
            shocks = Shocks(residuals_at(laws, inside_unit(ndtr(drawn))), laws, PairLaw(pairs))
            return filtered_forecast(Followed(margins, history), shocks)

        return forecast

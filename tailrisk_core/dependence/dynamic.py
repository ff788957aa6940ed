"""Time-varying pair copulas (Patton 2006): θ′ = link(ω + βθ + αm), with m the recent news."""

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy.special import logit

from tailrisk_core.dependence.families.base import Parameters
from tailrisk_core.dependence.pair import FAMILIES, PairCopula, PairFit
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.bounded_search import maximise_mean
from tailrisk_core.numerics.compiled import kernel

NEWS_DAYS = 10


@kernel
def _path(
    omega: float, beta: float, alpha: float, news: Array, start: float, low: float, high: float
) -> Array:
    """The link is logistic onto (low, high); onto (−1, 1) that is Patton's tanh(x/2)."""
    out = np.empty(len(news))
    for t in range(len(news)):
        x = min(max(omega + beta * start + alpha * news[t], -25.0), 25.0)
        start = out[t] = low + (high - low) / (1 + math.exp(-x))
    return out


def _ranges(family: str) -> Array:
    return np.array(FAMILIES[family].moving, dtype=float)


def _daily_news(copula: PairCopula, u: Array, v: Array) -> Array:
    return copula.unrotated.news(*copula.scores(u, v))


@dataclass(frozen=True)
class DynamicPair:
    static: PairFit
    coefficients: tuple[tuple[float, float, float], ...]  # (ω, β, α) of each moving parameter
    usual_news: float  # stands in for the days before the sample
    loglik: float

    @property
    def parameter_count(self) -> int:
        return len(self.static.copula.parameters) + 2 * len(self.coefficients)

    def news(self, u: Array, v: Array) -> Array:
        """For each day and the one after them, from earlier days only."""
        daily = _daily_news(self.static.copula, u, v)
        padded = np.append(np.full(NEWS_DAYS, self.usual_news), daily)
        return np.convolve(padded, np.ones(NEWS_DAYS) / NEWS_DAYS, "valid")

    def paths(self, news: Array) -> list[Array]:
        copula = self.static.copula
        moving = zip(self.coefficients, copula.parameters, _ranges(copula.family), strict=False)
        return [_path(*terms, news, start, low, high) for terms, start, (low, high) in moving]

    def copula(self, paths: list[Array], days: int | slice) -> PairCopula:
        """The copula of one day, or one whose parameters have a value for each of some days."""
        static = self.static.copula
        values = [path[days] if isinstance(days, slice) else float(path[days]) for path in paths]
        parameters = cast(Parameters, (*values, *static.parameters[len(paths) :]))
        return replace(static, parameters=parameters)


def fit_dynamic(static: PairFit, u: Array, v: Array) -> DynamicPair:
    copula = static.copula
    pair = DynamicPair(static, (), float(_daily_news(copula, u, v).mean()), static.loglik)
    news, (low, high) = pair.news(u, v)[:-1], _ranges(copula.family).T
    level = np.array(copula.parameters[: len(low)])
    share = ((level - low) / (high - low)).clip(1e-7, 1 - 1e-7)
    slope = np.maximum((high - low) * share * (1 - share), 0.02)
    step = 0.1 * np.maximum(np.abs(level), 0.3) / np.maximum(slope, 0.1)

    def at(point: Array) -> DynamicPair:
        # The search moves the level, the memory and the long-run effect of news, which are
        # nearly uncorrelated; zeros give the static fit.
        shift, slowness, effect = point.reshape(3, -1)
        fading = np.exp(-slowness)
        beta = (1 - fading) / slope
        alpha = effect * np.sqrt(fading) * step / max(news.std(), 1e-9)
        omega = logit(share) + shift * fading * step - beta * level - alpha * news.mean()
        return replace(
            pair, coefficients=tuple(map(tuple, np.array([omega, beta, alpha]).T.tolist()))
        )

    scores = copula.scores(u, v)

    def mean_loglik(point: Array) -> float:
        moving = pair.copula(at(point).paths(news), slice(None))
        return float(moving.unrotated.log_density(*scores).mean())

    starts = [
        (0, 0, 0),
        *((0, slow, effect) for slow in (0.5, 2.5, 4) for effect in (-1, -0.2, 0.2, 1)),
    ]
    with np.errstate(all="ignore"):
        best, mean = maximise_mean(
            lambda points: np.nan_to_num(
                [mean_loglik(x) for x in points], nan=-50, posinf=-50, neginf=-50
            ),
            np.repeat(np.array(starts, dtype=float), len(low), axis=1),
            [bound for bound in ((-30.0, 30.0), (-0.5, 5.5), (-20.0, 20.0)) for _ in low],
            iterations=60,
        )
    return replace(at(best), loglik=mean * len(u))

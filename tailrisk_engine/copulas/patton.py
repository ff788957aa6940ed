"""Patton's (2006) recursion: θ′ = link(ω + βθ + αm), with m the recent news."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from tailrisk_engine.copulas.link import Link, moved
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.bounded_search import maximise_mean
from tailrisk_engine.numerics.compiled import kernel

NEWS_DAYS = 10


@kernel
def _path(
    omega: float, beta: float, alpha: float, news: Array, low: float, high: float, start: float
) -> Array:
    """The link is logistic onto (low, high); onto (−1, 1) that is Patton's tanh(x/2)."""
    out = np.empty(len(news))
    for t in range(len(news)):
        x = min(max(omega + beta * start + alpha * news[t], -25.0), 25.0)
        start = out[t] = low + (high - low) / (1 + math.exp(-x))
    return out


def _daily_news(copula: PairCopula, u: Array, v: Array) -> Array:
    return copula.unrotated.news(*copula.scores(u, v))


@dataclass(frozen=True)
class Patton:
    base: PairCopula  # the static fit
    coefficients: tuple[tuple[float, float, float], ...]  # of each moving parameter
    usual_news: float  # stands in for the days before the sample

    label, symbols = "Patton's recursion", "ω, β, α"

    def _news(self, u: Array, v: Array) -> Array:
        padded = np.append(np.full(NEWS_DAYS, self.usual_news), _daily_news(self.base, u, v))
        return np.convolve(padded, np.ones(NEWS_DAYS) / NEWS_DAYS, "valid")

    def _driven_by(self, news: Array, link: Link) -> list[Array]:
        moving = zip(self.coefficients, *link, strict=True)
        return [_path(*terms, news, low, high, start) for terms, low, high, start in moving]

    def paths(self, u: Array, v: Array) -> list[Array]:
        return self._driven_by(self._news(u, v), Link.of(self.base))

    @classmethod
    def fit(cls, copula: PairCopula, u: Array, v: Array) -> "Patton":
        unfitted, link = cls(copula, (), float(_daily_news(copula, u, v).mean())), Link.of(copula)
        news, (low, high, level), share = unfitted._news(u, v)[:-1], link, link.share
        slope = np.maximum((high - low) * share * (1 - share), 0.02)
        step = 0.1 * np.maximum(np.abs(level), 0.3) / np.maximum(slope, 0.1)
        usual, spread, scores = news.mean(), max(news.std(), 1e-9), copula.scores(u, v)

        def at(point: Array) -> Patton:
            # The search moves the level, the memory and the long-run effect of news, which are
            # nearly uncorrelated; zeros give the static fit.
            shift, slowness, effect = point.reshape(3, -1)
            fading = np.exp(-slowness)
            beta = (1 - fading) / slope
            alpha = effect * np.sqrt(fading) * step / spread
            omega = logit(share) + shift * fading * step - beta * level - alpha * usual
            terms = np.array([omega, beta, alpha]).T.tolist()
            return replace(unfitted, coefficients=tuple(map(tuple, terms)))

        def mean_loglik(point: Array) -> float:
            moving = moved(copula, at(point)._driven_by(news, link))
            return float(moving.unrotated.log_density(*scores).mean())

        starts = [
            (0, 0, 0),
            *((0, slow, effect) for slow in (0.5, 2.5, 4) for effect in (-1, -0.2, 0.2, 1)),
        ]
        best, _ = maximise_mean(
            lambda points: np.nan_to_num(
                [mean_loglik(x) for x in points], nan=-50, posinf=-50, neginf=-50
            ),
            np.repeat(np.array(starts, dtype=float), len(low), axis=1),
            [bound for bound in ((-30.0, 30.0), (-0.5, 5.5), (-20.0, 20.0)) for _ in low],
            iterations=60,
        )
        return at(best)

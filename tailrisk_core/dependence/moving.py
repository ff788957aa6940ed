"""The moving copula: Student's, with a correlation that follows recent days and rises in turmoil.

With g the residuals' normal scores, Q = 0.7·EMA(gg′) + 0.3·(the window's mean of gg′). The state
is how far volatility stands above its usual and its recent level. Q's largest eigenvalue is
multiplied by the exponential of that, and R is the result with a unit diagonal.
"""

from dataclasses import dataclass

import numpy as np

from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.margins.pooling import LONG_CLOSURE, Followed, common_level
from tailrisk_engine.numerics import Array, normal_scores

NU = 8.0
_DECAY, _RECENT = 0.98, 0.7
_LARGEST_SCORE = 4.0


def _scores(followed: Followed, first: int) -> Array:
    """As (markets, days), on the days from a row on when all traded but the long closed."""
    begin = max(first - LONG_CLOSURE, 0)
    residuals = followed.residuals(begin)
    traded, rows = np.isfinite(residuals), np.arange(residuals.shape[1])
    closed_for = rows - np.maximum.accumulate(np.where(traded, rows, -1), axis=1)
    days = (traded | (closed_for > LONG_CLOSURE)).all(axis=0) & (traded.sum(axis=0) > 1)
    days &= rows >= first - begin
    pairs = zip(followed.margins, np.nan_to_num(residuals[:, days]), strict=True)
    scores = normal_scores(np.array([margin.law.cdf(z) for margin, z in pairs]))
    return np.where(traded[:, days], scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE), np.nan)


def _with_unit_diagonal(moments: Array) -> Array:
    sizes = np.sqrt(np.diag(moments))
    return np.asarray(moments / np.outer(sizes, sizes))


def _largest_part(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(values[-1] * np.outer(vectors[:, -1], vectors[:, -1]))


def _usual_moments(scores: Array) -> Array:
    """Where days are few for the markets, it is shrunk toward a single factor."""
    whole = scores[:, np.isfinite(scores).all(axis=0)]
    markets, days = len(whole), max(whole.shape[1], 1)
    moments = whole @ whole.T / days + 1e-9 * np.eye(markets)
    factor = _largest_part(moments)
    np.fill_diagonal(factor, np.diag(moments))
    share = min((markets / days) ** 2, 0.5)
    return np.asarray((1 - share) * moments + share * factor)


def _recent_moments(before: Array, scores: Array, usual: Array) -> Array:
    """A closed market's products are those expected of it, given the open ones' scores."""
    days, closed = scores.shape[1], np.isnan(scores)
    weights = (1 - _DECAY) * _DECAY ** np.arange(days)[::-1]
    moments, filled = _DECAY**days * before, np.nan_to_num(scores)
    if closed.any():
        precision = np.linalg.inv(usual)
        for pattern in np.unique(closed[:, closed.any(axis=0)], axis=1).T:
            own = (closed == pattern[:, None]).all(axis=0)
            spread = np.linalg.inv(precision[np.ix_(pattern, pattern)])
            filled[np.ix_(pattern, own)] = -spread @ precision[pattern] @ filled[:, own]
            moments[np.ix_(pattern, pattern)] += weights[own].sum() * spread
    return np.asarray(moments + (filled * weights) @ filled.T)


@dataclass(frozen=True, eq=False)
class MovingCopula:
    rows: int  # of the window
    usual: Array
    recent: Array  # at the window's end

    @classmethod
    def of(cls, window: Followed) -> "MovingCopula":
        scores = _scores(window, 0)
        usual = _usual_moments(scores)
        return cls(len(window.history), usual, _recent_moments(usual, scores, usual))

    def law_after(self, followed: Followed) -> StudentLaw:
        recent = _recent_moments(self.recent, _scores(followed, self.rows), self.usual)
        q = _with_unit_diagonal(_RECENT * recent + (1 - _RECENT) * self.usual)
        (state,) = common_level(followed.against_recent(_DECAY, _RECENT)[:, -1:])
        return StudentLaw(_with_unit_diagonal(q + np.expm1(state) * _largest_part(q)), NU)

"""The desk's stress test: a moving beta on the shocked markets, plus its own past errors."""

from typing import NamedTuple

import numpy as np

from tailrisk_core.portfolio.book import simple
from tailrisk_core.returns.aligned import Returns
from tailrisk_data import FEAR
from tailrisk_engine.numerics import FIRST_DAYS, Array, moving_average

_BETA_DECAY, _ERROR_DECAY = 0.97, 0.94
_FIRST_DAYS = 60  # which start the beta, and give no error


def as_regressors(returns: Returns, markets: list[int], logs: Array) -> Array:
    """Simple returns, so that a position's beta on its own market is one.

    Changes stay, and so does the VIX, since markets follow the log of its large jumps.
    """
    stays = [returns.names[market] in (*returns.changes, FEAR) for market in markets]
    return np.where(stays, logs, simple(logs))


def open_rows(returns: Returns, markets: list[int]) -> Array:
    """Those on which all of these markets traded."""
    if returns.calendar is None:
        return np.arange(len(returns))
    return np.flatnonzero(returns.calendar.fresh[:, markets].all(axis=1))


def _solve(xx: Array, xy: Array) -> Array:
    """A little is added to the diagonal, as shocked markets may repeat one another."""
    return np.linalg.solve(xx + np.diag(1e-8 * np.diag(xx) + 1e-30), xy)


def betas(x: Array, y: Array) -> Array:
    """EMA(xy)/EMA(x²), as (shocked, targets), from series as (days, series)."""
    weighted = x.T * _BETA_DECAY ** np.arange(len(x))[::-1]
    return _solve(weighted @ x, weighted @ y)


class BetaAnswer(NamedTuple):
    mean: float
    scenarios: Array


def beta_answer(x: Array, y: Array, shock: Array, days: int = 1) -> BetaAnswer:
    """For one target. Each past error is that of the day before's beta, at today's size."""
    first = min(_FIRST_DAYS, len(x) // 2)
    xx, xy, errors = x[:first].T @ x[:first] / first, x[:first].T @ y[:first] / first, []
    for moves, outcome in zip(x[first:], y[first:], strict=True):
        errors.append(outcome - moves @ _solve(xx, xy))
        xx += (1 - _BETA_DECAY) * (np.outer(moves, moves) - xx)
        xy += (1 - _BETA_DECAY) * (moves * outcome - xy)
    squares = np.square(errors)
    sizes = np.sqrt(moving_average(squares, _ERROR_DECAY, squares[:FIRST_DAYS].mean()) + 1e-30)
    mean = float(shock @ betas(x, y))
    return BetaAnswer(mean, mean + np.array(errors) / sizes[:-1] * sizes[-1] * np.sqrt(days))

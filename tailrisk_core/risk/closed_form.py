"""Expected shortfall from a market's own law. In a heavy tail, draws miss a tenth of it."""

from collections.abc import Sequence

import numpy as np

from tailrisk_core.margins.tails import SemiParametric
from tailrisk_core.risk.forecast import Forecast
from tailrisk_engine.numerics import Array

# Gauss–Legendre nodes in t, for the probability p·t²⁰: that flattens even a GPD shape of 0.9.
_POWER = 20
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_SHARES = ((_NODES + 1) / 2) ** _POWER
WEIGHTS = _WEIGHTS / 2 * _POWER * ((_NODES + 1) / 2) ** (_POWER - 1)


def tail_returns(forecast: Forecast, levels: Sequence[float]) -> Array:
    """As (markets, levels, nodes): times `WEIGHTS`, they sum to the mean return beyond VaR.

    They are NaN for a market without extreme-value tails.
    """
    shocks, key = forecast.shocks.alone, ("tail", *levels)
    if key not in shocks.memo:
        p = np.outer(1 - np.array(levels), _SHARES)
        shocks.memo[key] = np.array(
            [x.quantile(p) if isinstance(x, SemiParametric) else p * np.nan for x in shocks.laws]
        )
    scale, mean = forecast.volatility[:, None, None], forecast.mean[:, None, None]
    return np.asarray(mean + scale * shocks.memo[key])

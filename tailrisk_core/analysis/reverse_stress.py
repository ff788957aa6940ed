"""What markets do when the book loses a given sum."""

import numpy as np
import pandas as pd

from tailrisk_core.analysis.models import Tomorrow
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.risk.far_losses import far_losses
from tailrisk_engine import TailriskError
from tailrisk_engine.numerics import Array

_FEWEST, _NEAR = 30, 0.05  # so many scenarios must lose within this share of the sum


def _weighted_scenarios(model: Tomorrow) -> tuple[Array, Array]:
    forecast = model.next_day
    if model.study.horizon > 1 or not isinstance(forecast.law, StudentLaw):
        return model.scenarios, np.ones(model.scenarios.shape[1])
    draws = max(forecast.shocks.draws.shape[1], 20_000)
    shocks, weights = far_losses(forecast, forecast.law, model.book, draws)
    return forecast.returns_of(shocks), weights


def reverse_stress(model: Tomorrow, loss: float) -> pd.DataFrame:
    """Each market's `mean` return, its range from `low` to `high` in eight cases of ten, and its
    part in the loss. `chance` is that of so large a loss or more, over the horizon.
    """
    if not loss > 0:
        raise TailriskError(f"The loss must be a positive sum of money, and not {loss:,g}.")
    book, (scenarios, weights) = model.book, _weighted_scenarios(model)
    losses = -book.money(scenarios)
    near = np.abs(losses - loss) <= _NEAR * loss
    if near.sum() < _FEWEST:
        ordered = np.sort(losses[losses > 0])
        counts = ordered.searchsorted(ordered * (1 + _NEAR)) - ordered.searchsorted(
            ordered * (1 - _NEAR)
        )
        reach = ordered[counts >= _FEWEST]
        advice = f" Choose one from {reach[0]:,.0f} to {reach[-1]:,.0f}." if len(reach) else ""
        raise TailriskError(f"Too few scenarios lose about {loss:,.0f}.{advice}")
    own, shares = scenarios[:, near], weights[near] / weights[near].sum()
    low, high = np.quantile(own, [0.1, 0.9], axis=1, weights=shares, method="inverted_cdf")
    parts = book.exactly.parts(own) @ shares
    table = {"asset": model.assets, "mean": own @ shares, "low": low, "high": high}
    return pd.DataFrame(table).assign(
        loss_money=loss * parts / parts.sum(), chance=weights[losses >= loss].sum() / weights.sum()
    )

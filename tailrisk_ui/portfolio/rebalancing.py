"""From a book to weights, and from weights to a book."""

from typing import Any

import numpy as np

from tailrisk_core import Fit, Study
from tailrisk_data import CASH, Holding, as_csv, holdings_of
from tailrisk_engine.numerics import Array

_LEAST_NET = 0.01  # of the gross value; shares of less would run to many thousand percent


def invested(fit: Fit) -> float:
    """The net value in markets, without cash. It is 0 for a book that is neutral or net short."""
    net = sum(fit.book.weights[: len(fit.returns.assets)])
    return net * fit.book.value if net > _LEAST_NET else 0.0


def shares_now(fit: Fit) -> Array:
    """Of the value invested, and so comparable with the best weights."""
    weights = np.array(fit.book.weights[: len(fit.returns.assets)])
    return np.asarray(weights * fit.book.value / (invested(fit) or np.nan))


def as_holdings(fit: Fit, shares: Array) -> list[Holding]:
    """The value invested, spread in these shares. Cash stays as it is."""
    quoted = fit.returns.quotes.currencies if fit.returns.quotes else {}
    rows = [
        Holding(name, None, round(float(share) * invested(fit), 2), quoted.get(name, ""))
        for name, share in zip(fit.returns.assets, shares, strict=True)
    ]
    return rows + [row for row in holdings_of(fit.study).rows if row.asset == CASH]


def with_best_weights(fit: Fit) -> Study:
    best = fit.best_weights["weight"].to_numpy()
    if fit.study.holdings:
        return fit.study.replace(holdings=as_csv(as_holdings(fit, best)))
    return fit.study.replace(weights=fit.returns.as_weights(best.round(4)))


def as_weights(fit: Fit) -> dict[str, Any]:
    """The settings that put weights in the place of holdings; equal, if nothing is invested."""
    quoted = fit.returns.quotes.currencies if fit.returns.quotes else {}
    changes: dict[str, Any] = {"holdings": "", "assets": fit.returns.chosen}
    changes["currencies"] = [f"{name}={code}" for name, code in quoted.items()]
    if value := invested(fit):
        changes |= {
            "weights": fit.returns.as_weights(shares_now(fit).round(8)),
            "portfolio_value": value,
        }
    return changes

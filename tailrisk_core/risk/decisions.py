"""What a forecast means for a portfolio, as tables. Each `_error` is a Monte Carlo one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.lattice import BATCHES, batch_error
from tailrisk_core.risk.allocation import Allocation, marginal_shortfall
from tailrisk_core.risk.book import Book
from tailrisk_core.risk.measures import tail_risk, tail_risk_error


def risk_table(returns: Array, levels: Sequence[float]) -> pd.DataFrame:
    risk, error = tail_risk(returns, levels), tail_risk_error(returns, levels)
    columns = {"level": levels, "var": risk.var, "es": risk.es}
    return pd.DataFrame(columns | {"var_error": error.var, "es_error": error.es})


def with_money(returns: Array, levels: Sequence[float], value: float) -> pd.DataFrame:
    table = risk_table(returns, levels)
    return table.join((table.drop(columns="level") * value / 100).add_suffix("_money"))


def _batches(scenarios: Array) -> list[Array]:
    return np.split(scenarios, BATCHES, axis=-1)


def contributions(scenarios: Array, names: Sequence[str], book: Book, level: float) -> pd.DataFrame:
    each, weights = marginal_shortfall(scenarios, book, level), book.weights
    error = batch_error(np.array([marginal_shortfall(x, book, level) for x in _batches(scenarios)]))
    parts = each * weights
    columns = {"asset": names, "weight": weights, "mes": each, "mes_error": error}
    columns |= {"es_part": parts, "es_part_error": error * np.abs(weights)}
    return pd.DataFrame(columns | {"es_share": parts / parts.sum()})


def best_weights(scenarios: Array, names: Sequence[str], allocation: Allocation) -> pd.DataFrame:
    error = batch_error(np.array([allocation.best_weights(x) for x in _batches(scenarios)]))
    return pd.DataFrame(
        {"asset": names, "weight": allocation.best_weights(scenarios), "weight_error": error}
    )

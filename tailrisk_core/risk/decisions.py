"""What a forecast means for a portfolio, as tables. Each `_error` is a Monte Carlo one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.lattice import BATCHES, batch_error
from tailrisk_core.risk.allocation import Allocation, marginal_shortfall
from tailrisk_core.risk.covar import Definition
from tailrisk_core.risk.forecast import Forecast, combine
from tailrisk_core.risk.measures import tail_risk, tail_risk_error
from tailrisk_core.risk.stress import in_distress
from tailrisk_core.study import Study


def risk_table(returns: Array, levels: Sequence[float]) -> pd.DataFrame:
    risk, error = tail_risk(returns, levels), tail_risk_error(returns, levels)
    columns = {"level": levels, "var": risk.var, "es": risk.es}
    return pd.DataFrame(columns | {"var_error": error.var, "es_error": error.es})


def _batches(scenarios: Array) -> list[Array]:
    return np.split(scenarios, BATCHES, axis=-1)


def contributions(
    scenarios: Array, names: Sequence[str], weights: Sequence[float], level: float
) -> pd.DataFrame:
    each = marginal_shortfall(scenarios, weights, level)
    error = batch_error(
        np.array([marginal_shortfall(x, weights, level) for x in _batches(scenarios)])
    )
    parts = each * weights
    columns = {"asset": names, "weight": weights, "mes": each, "mes_error": error}
    columns |= {"es_part": parts, "es_part_error": error * np.abs(weights)}
    return pd.DataFrame(columns | {"es_share": parts / parts.sum()})


def best_weights(scenarios: Array, names: Sequence[str], allocation: Allocation) -> pd.DataFrame:
    error = batch_error(np.array([allocation.best_weights(x) for x in _batches(scenarios)]))
    return pd.DataFrame(
        {"asset": names, "weight": allocation.best_weights(scenarios), "weight_error": error}
    )


def portfolio_covar(
    forecast: Forecast, names: Sequence[str], study: Study, definition: Definition
) -> pd.DataFrame:
    weights, rows = study.weights_for(tuple(names)), []
    for distress, level in zip(study.distress_levels, study.levels, strict=True):
        usual = tail_risk(forecast.portfolio(weights), [level]).var[0]
        for source, name in enumerate(names):
            returns = combine(
                in_distress(forecast, source, distress, definition, study.seed), weights
            )
            covar, error = (
                measure(returns, [level]).var[0] for measure in (tail_risk, tail_risk_error)
            )
            rows.append((name, definition, level, usual, covar, error, covar - usual))
    columns = ["source", "definition", "level", "var", "covar", "covar_error", "delta_covar"]
    return pd.DataFrame(rows, columns=columns)


def stress_table(
    usual: dict[str, Array], stressed: dict[str, Array], levels: Sequence[float]
) -> pd.DataFrame:
    return pd.concat(
        [
            risk_table(returns, levels).assign(
                target=name,
                stressed=is_stressed,
                mean=returns.mean(),
                mean_error=batch_error(returns.reshape(BATCHES, -1).mean(axis=1)),
            )
            for name in stressed
            for is_stressed, returns in ((False, usual[name]), (True, stressed[name]))
        ],
        ignore_index=True,
    )

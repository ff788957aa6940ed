"""CoVaR and stress tests, as tables. Each `_error` is a Monte Carlo one."""

from collections.abc import Sequence
from itertools import permutations
from typing import get_args

import numpy as np
import pandas as pd

from tailrisk_core.numerics.arrays import Array
from tailrisk_core.numerics.lattice import BATCHES, batch_error
from tailrisk_core.risk.book import Book
from tailrisk_core.risk.covar import Definition, asset_var, covar
from tailrisk_core.risk.decisions import risk_table
from tailrisk_core.risk.forecast import Forecast
from tailrisk_core.risk.measures import tail_risk, tail_risk_error
from tailrisk_core.risk.stress import in_distress
from tailrisk_core.study import Study


def pair_covar(forecast: Forecast, names: Sequence[str], study: Study) -> pd.DataFrame:
    """`delta_covar` and `percent_covar` are measured from the target's VaR, as Čulík does;
    `delta_covar_median` from CoVaR with the source at its median, as Adrian and Brunnermeier do.
    """
    levels, distress = study.levels, study.distress_levels
    own, calm = asset_var(forecast, levels), covar(forecast, [0.5] * len(levels), levels, "at")
    distressed = {x: covar(forecast, distress, levels, x) for x in get_args(Definition)}
    return pd.DataFrame(
        {"source": names[s], "target": names[t], "definition": definition}
        | {"source_level": distress[i], "level": level, "var": own[t, i], "covar": x}
        | {
            "delta_covar": x - own[t, i],
            "percent_covar": 100 * (x - own[t, i]) / (own[t, i] or np.nan),
        }
        | {"delta_covar_median": x - calm[s, t, i]}
        for definition, values in distressed.items()
        for s, t in permutations(range(len(names)), 2)
        for i, (level, x) in enumerate(zip(levels, values[s, t], strict=True))
    )


def vine_covar(
    forecast: Forecast, names: Sequence[str], study: Study, level: float, definition: Definition
) -> pd.DataFrame:
    """Each pair's CoVaR by the whole vine, as a stress test has it, beside its own copula's."""
    distress, rows = study.distress or level, []
    by_pair = covar(forecast, [distress], [level], definition)[..., 0]
    for s, source in enumerate(names):
        scenarios = in_distress(forecast, s, distress, definition, study.seed)
        for t in (t for t in range(len(names)) if t != s):
            value, error = (x(scenarios[t], [level]).var[0] for x in (tail_risk, tail_risk_error))
            rows.append((source, names[t], by_pair[s, t], value, error))
    return pd.DataFrame(
        rows, columns=["source", "target", "covar", "vine_covar", "vine_covar_error"]
    )


def portfolio_covar(
    forecast: Forecast, names: Sequence[str], book: Book, study: Study, definition: Definition
) -> pd.DataFrame:
    rows = []
    for distress, level in zip(study.distress_levels, study.levels, strict=True):
        usual = tail_risk(forecast.portfolio(book), [level]).var[0]
        for source, name in enumerate(names):
            returns = book.result(in_distress(forecast, source, distress, definition, study.seed))
            value, error = (x(returns, [level]).var[0] for x in (tail_risk, tail_risk_error))
            rows.append((name, definition, level, usual, value, error, value - usual))
    columns = ["source", "definition", "level", "var", "covar", "covar_error", "delta_covar"]
    return pd.DataFrame(rows, columns=columns)


def by_pair_copula(
    forecast: Forecast, names: Sequence[str], chances: dict[int, float], study: Study
) -> dict[str, Array]:
    """Each target's stressed VaR as the CoVaR table has it: for one market and one period."""
    if len(chances) > 1 or study.horizon > 1:
        return {}
    ((source, chance),) = chances.items()
    values = covar(forecast, [1 - chance] * len(study.levels), study.levels, "at")
    return dict(zip(names, values[source], strict=True))


def stress_table(
    usual: dict[str, Array], stressed: dict[str, Array], by_pair: dict[str, Array], study: Study
) -> pd.DataFrame:
    return pd.concat(
        [
            risk_table(returns, study.levels).assign(
                target=name,
                stressed=is_stressed,
                mean=returns.mean(),
                mean_error=batch_error(returns.reshape(BATCHES, -1).mean(axis=1)),
                horizon=study.horizon,
                pair_var=by_pair.get(name, np.nan) if is_stressed else np.nan,
            )
            for name in stressed
            for is_stressed, returns in ((False, usual[name]), (True, stressed[name]))
        ],
        ignore_index=True,
    )

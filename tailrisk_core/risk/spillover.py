"""CoVaR and stress tests, as tables. Each `_error` is a Monte Carlo one."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import get_args

import numpy as np
import pandas as pd

from tailrisk_core.portfolio.book import Book
from tailrisk_core.risk.chosen_pairs import WHOLE, ChosenCovar, Pairs
from tailrisk_core.risk.covar import Definition, asset_var, tail_probabilities, target_probabilities
from tailrisk_core.risk.decisions import risk_table
from tailrisk_core.risk.forecast import Forecast
from tailrisk_core.risk.measures import tail_risk, tail_risk_error
from tailrisk_core.risk.stress import in_distress
from tailrisk_core.study import Study
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.lattice import BATCHES, batch_error


def _covar(
    forecast: Forecast,
    pairs: Pairs,
    source_levels: Sequence[float],
    levels: Sequence[float],
    definition: Definition,
) -> Array:
    """As (pairs, levels), by each pair's own copula."""
    shocks, a, b = forecast.shocks, tail_probabilities(source_levels), tail_probabilities(levels)
    found = np.empty((len(pairs), len(levels)))
    for row, (s, t) in enumerate(pairs):
        if (key := (s, t, a, b, definition)) not in shocks.memo:
            chances = target_probabilities(shocks.copula(s, t), a, b, definition)
            shocks.memo[key] = shocks.laws[t].quantile(chances)
        found[row] = -forecast.mean[t] - forecast.volatility[t] * shocks.memo[key]
    return found


def pair_covar(
    forecast: Forecast, names: Sequence[str], study: Study, pairs: Pairs
) -> pd.DataFrame:
    """`delta_covar` and `percent_covar` are measured from the target's VaR, as Čulík does;
    `delta_covar_median` from CoVaR with the source at its median, as Adrian and Brunnermeier do.
    """
    levels, distress = study.levels, study.distress_levels
    own = asset_var(forecast, levels)
    calm = _covar(forecast, pairs, [0.5] * len(levels), levels, "at")
    distressed = {x: _covar(forecast, pairs, distress, levels, x) for x in get_args(Definition)}
    return pd.DataFrame(
        {"source": names[s], "target": names[t], "definition": definition}
        | {"source_level": distress[i], "level": level, "var": own[t, i], "covar": x}
        | {
            "delta_covar": x - own[t, i],
            "percent_covar": 100 * (x - own[t, i]) / (own[t, i] or np.nan),
        }
        | {"delta_covar_median": x - calm[row, i]}
        for definition, values in distressed.items()
        for row, (s, t) in enumerate(pairs)
        for i, (level, x) in enumerate(zip(levels, values[row], strict=True))
    )


def vine_covar(
    forecast: Forecast,
    names: Sequence[str],
    study: Study,
    level: float,
    definition: Definition,
    pairs: Pairs,
) -> pd.DataFrame:
    """Each pair's CoVaR by the whole vine, as a stress test has it, beside its own copula's."""
    distress, rows = study.distress or level, []
    for s, group in groupby(sorted(pairs, key=lambda pair: pair[0]), lambda pair: pair[0]):
        scenarios = in_distress(forecast, s, distress, definition, study.seed)
        for _, t in group:
            by_pair = _covar(forecast, ((s, t),), [distress], [level], definition)[0, 0]
            value, error = (x(scenarios[t], [level]).var[0] for x in (tail_risk, tail_risk_error))
            rows.append((names[s], names[t], by_pair, value, error))
    return pd.DataFrame(
        rows, columns=["source", "target", "covar", "vine_covar", "vine_covar_error"]
    )


def portfolio_covar(
    forecast: Forecast,
    names: Sequence[str],
    book: Book,
    study: Study,
    definition: Definition,
    sources: Sequence[int],
) -> pd.DataFrame:
    rows, memo = [], forecast.shocks.memo
    # Each figure costs a sample of the whole vine, so it is kept for the next view.
    day = (book, forecast.mean.tobytes(), forecast.volatility.tobytes(), study.seed, definition)
    for distress, level in zip(study.distress_levels, study.levels, strict=True):
        usual = tail_risk(forecast.portfolio(book), [level]).var[0]
        for source in sources:
            if (key := (day, source, distress, level)) not in memo:
                x = book.result(in_distress(forecast, source, distress, definition, study.seed))
                memo[key] = np.array([f(x, [level]).var[0] for f in (tail_risk, tail_risk_error)])
            value, error = memo[key]
            rows.append((names[source], definition, level, usual, value, error, value - usual))
    columns = ["source", "definition", "level", "var", "covar", "covar_error", "delta_covar"]
    return pd.DataFrame(rows, columns=columns)


@lru_cache(maxsize=4)
def portfolio_by_pairs(
    forecast: Forecast,
    names: tuple[str, ...],
    book: Book,
    source_levels: tuple[float, ...],
    levels: tuple[float, ...],
) -> pd.DataFrame:
    """As `portfolio_covar`, from a copula of each market and the portfolio. It has no batches."""
    pairs, returns = tuple((i, WHOLE) for i in range(len(names))), forecast.portfolio(book)
    unknown = np.full(len(names) + 1, np.nan)
    found, _ = ChosenCovar(pairs, book, source_levels, levels)(forecast, forecast, returns, unknown)
    return pd.DataFrame(
        {"source": name, "definition": "beyond", "level": level, "var": usual, "covar": x}
        | {"covar_error": np.nan, "delta_covar": x - usual}
        for level, usual, values in zip(
            levels, tail_risk(returns, levels).var, found.T, strict=True
        )
        for name, x in zip(names, values, strict=True)
    )


def by_pair_copula(
    forecast: Forecast,
    names: Sequence[str],
    chances: dict[int, float],
    study: Study,
    targets: Sequence[int],
) -> dict[str, Array]:
    """Each target's stressed VaR as the CoVaR table has it: for one market and one period."""
    if len(chances) > 1 or study.horizon > 1:
        return {}
    ((source, chance),) = chances.items()
    pairs = tuple((source, target) for target in targets if target != source)
    values = _covar(forecast, pairs, [1 - chance] * len(study.levels), study.levels, "at")
    return {names[target]: x for (_, target), x in zip(pairs, values, strict=True)}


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

"""CoVaR, as tables. Each `_error` is a Monte Carlo one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import get_args

import numpy as np
import pandas as pd

from tailrisk_core.analysis.models import Tomorrow
from tailrisk_core.dependence.law import PairLaw, Pairs
from tailrisk_core.dependence.ranking import rank_families
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.portfolio.book import Book
from tailrisk_core.risk.chosen_pairs import WHOLE
from tailrisk_core.risk.covar import asset_var, pair_covar, portfolio_covar, tail_probabilities
from tailrisk_core.risk.far_losses import WeightedLaw
from tailrisk_core.risk.forecast import Forecast, Shocks
from tailrisk_core.risk.measures import Basis, Measure
from tailrisk_core.risk.portfolio_pairs import WithPortfolio, far_results
from tailrisk_engine.copulas import Definition, PairCopula
from tailrisk_engine.numerics import BATCHES, batch_error, tail_risk

# The book is not quite a sum of scores. `benchmarks.crashes --routes` measures what that costs.
_AS_A_PAIR = 0.015


def pair_table(model: Tomorrow, pairs: Pairs) -> pd.DataFrame:
    """`delta_covar` and `percent_covar` are measured from the target's VaR, as Čulík does;
    `delta_covar_median` from CoVaR with the source at its median, as Adrian and Brunnermeier do.
    """
    forecast, names = model.next_day, model.assets
    levels, distress = model.study.levels, model.study.distress_levels
    own = asset_var(forecast, levels)
    calm = pair_covar(forecast, pairs, [0.5] * len(levels), levels, "at").value
    distressed = {x: pair_covar(forecast, pairs, distress, levels, x) for x in get_args(Definition)}
    return pd.DataFrame(
        {"source": names[s], "target": names[t], "definition": definition}
        | {"source_level": distress[i], "level": level, "var": own[t, i], "covar": x}
        | {"delta_covar": x - own[t, i]}
        | {"percent_covar": 100 * (x - own[t, i]) / (own[t, i] or np.nan)}
        | {"delta_covar_median": x - calm[row, i]}
        | {"covar_error": covar.error[row, i], "rests_on": covar.rests_on.value}
        for definition, covar in distressed.items()
        for row, (s, t) in enumerate(pairs)
        for i, (level, x) in enumerate(zip(levels, covar.value[row], strict=True))
    )


def covar_by_family(model: Tomorrow, source: int, target: int) -> dict[str, float]:
    """At the source's VaR and the first level, if `covar_family` were each family in turn.

    Empty where the forecast's pairs are no still fit to its residuals.
    """
    forecast, study = model.next_day, model.study
    if forecast.law.seen is None:
        return {}

    def covar(copula: PairCopula) -> float:
        law = PairLaw(lambda *_: copula if source < target else copula.swapped())
        other = replace(forecast, shocks=Shocks(forecast.shocks.draws, forecast.shocks.laws, law))
        levels = study.distress_levels[:1], study.levels[:1]
        return float(pair_covar(other, ((source, target),), *levels, "at").value[0, 0])

    fits = rank_families(forecast.law.seen, source, target, study.criterion)
    return {fit.copula.family: covar(fit.copula) for fit in fits}


def _portfolio_row(
    source: str, definition: Definition, level: float, var: float, covar: Measure
) -> dict[str, object]:
    value = covar.value.item()
    row = {"source": source, "definition": definition, "level": level, "var": var, "covar": value}
    row |= {"covar_error": covar.error.item(), "delta_covar": value - var}
    return row | {"rests_on": covar.rests_on.value}


def portfolio_table(
    model: Tomorrow, definition: Definition, sources: Sequence[int]
) -> pd.DataFrame:
    forecast, book, study, rows = model.next_day, model.book, model.study, []
    usual = tail_risk(forecast.portfolio(book), study.levels).var
    for distress, level, var in zip(study.distress_levels, study.levels, usual, strict=True):
        for source in sources:
            covar = portfolio_covar(forecast, book, source, distress, level, definition, study.seed)
            rows.append(_portfolio_row(model.assets[source], definition, level, var, covar))
    return pd.DataFrame(rows)


@lru_cache(maxsize=4)
def _as_backtested(
    forecast: Forecast, book: Book, source_levels: tuple[float, ...], levels: tuple[float, ...]
) -> Measure:
    pairs = tuple((source, WHOLE) for source in range(len(forecast.mean)))
    whole = WithPortfolio(book)(forecast, forecast, forecast.portfolio(book))
    value = pair_covar(whole, pairs, source_levels, levels, "beyond").value
    error = np.full(value.shape, np.nan)
    if isinstance(law := forecast.law, StudentLaw):
        a, b = tail_probabilities(source_levels), tail_probabilities(levels)
        v = whole.shocks.joint.target_chances(pairs, a, b, "beyond")
        results, weights = (x.reshape(BATCHES, -1) for x in far_results(forecast, law, book))
        batches = map(WeightedLaw.of, results, weights)
        noise = batch_error(np.array([batch.quantile(v) for batch in batches]))
        error = np.hypot(noise, _AS_A_PAIR * value)
    return Measure(value, error, Basis.PORTFOLIO_PAIR)


def portfolio_table_as_backtested(model: Tomorrow) -> pd.DataFrame:
    forecast, book, levels = model.next_day, model.book, model.study.levels
    value, error, rests_on = _as_backtested(forecast, book, model.study.distress_levels, levels)
    usual = tail_risk(forecast.portfolio(book), levels).var
    return pd.DataFrame(
        _portfolio_row(name, "beyond", level, usual[i], Measure(value[s, i], error[s, i], rests_on))
        for i, level in enumerate(levels)
        for s, name in enumerate(model.assets)
    )

"""Lagged tail dependence: how often a target has one of its worst days k days after a source did.

Centred and scaled, it is the cross-quantilogram of Han, Linton, Oka and Whang (2016).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tailrisk_core.dependence.closing_hours import closes_later
from tailrisk_core.dependence.tail_matrix import BOOTSTRAP_SAMPLES, tail_days
from tailrisk_core.margins.filtering import fit_filter
from tailrisk_core.returns.aligned import Returns
from tailrisk_engine import FilterSpec, Kind, Notice
from tailrisk_engine.numerics import Array, block_samples, holm, wilson

LAGS = 5
FALSE_LEADS = 0.05  # the chance of finding any lead at all, where there is none
# Not the study's filter. A mean or a variance that reads other markets removes the effect, and
# with no filter a long spell of turmoil would pass for a lead.
_FILTER = FilterSpec("constant", "gjr", "t")


class Lagged(NamedTuple):
    table: pd.DataFrame
    q: float
    period: str
    notices: tuple[Notice, ...]  # of filters that fell back

    @property
    def leads(self) -> pd.DataFrame:
        """The rows that chance does not explain, with the largest share first."""
        found = self.table[self.table["p_value"] <= FALSE_LEADS]
        return found.sort_values("share", ascending=False, kind="stable")


def _worst_days(residuals: Array, q: float) -> tuple[Array, Array, Array]:
    """Flags of each market's worst days; then, as (days, markets, lags), whether its k-th own
    day after each day was one of them, and whether there is such a day.

    There is none after a day on which it was closed. Its next return would take in that day's
    news, and so same-day dependence would pass for a lead.
    """
    worst = np.zeros(residuals.shape, dtype=bool)
    later, known = np.zeros((2, *residuals.T.shape, LAGS), dtype=bool)
    for market, series in enumerate(residuals):
        own = np.flatnonzero(~np.isnan(series))
        worst[market, own[series[own].argsort()[: tail_days(len(own), q)]]] = True
        for k in range(1, LAGS + 1):
            later[own[:-k], market, k - 1] = worst[market, own[k:]]
            known[own[:-k], market, k - 1] = True
    return worst, later.reshape(len(later), -1), known.reshape(len(known), -1)


def lagged_table(
    residuals: Array, names: tuple[str, ...], q: float, samples: int = BOOTSTRAP_SAMPLES
) -> pd.DataFrame:
    """Every ordered pair and lag, from residuals as (markets, days), NaN where one was closed.

    `p_alone` is the binomial chance of so many `followed` among the `events`, at the target's
    `usual` rate. `p_value` is corrected for all the rows. `low` and `high` are a 95% interval.
    """
    (count, days), (worst, later, known) = residuals.shape, _worst_days(residuals, q)
    drawn = [np.bincount(rows, minlength=days) for rows in block_samples(days, samples)]
    weights = np.array([np.ones(days), *drawn], dtype=np.float32)  # the sample itself comes first
    events, followed, variance = np.empty((3, count, count * LAGS))
    for source, flags in enumerate(worst):
        chances, hits = (weights[:, flags] @ x[flags].astype(np.float32) for x in (known, later))
        events[source], followed[source] = chances[0], hits[0]
        variance[source] = (hits[1:] / np.maximum(chances[1:], 1)).var(axis=0, ddof=1)
    is_open = (~np.isnan(residuals)).astype(np.float32)
    usual = (is_open @ later).astype(float) / np.maximum(is_open @ known, 1)

    source_of, target_of, lag = np.indices((count, count, LAGS)).reshape(3, -1)
    pairs = source_of != target_of
    events, followed, variance, usual = (
        x.ravel()[pairs] for x in (events, followed, variance, usual)
    )
    share = followed / np.where(events > 0, events, np.nan)
    low, high = wilson(share, variance, events, most=events)
    p_alone = bdtrc(followed - 1, events.astype(int), usual)
    labels = np.array(names)
    return pd.DataFrame(
        {"source": labels[source_of[pairs]], "target": labels[target_of[pairs]]}
        | {"lag": lag[pairs] + 1, "share": share, "p_value": holm(p_alone), "p_alone": p_alone}
        | {"low": low, "high": high, "usual": usual}
        | {"events": events.astype(int), "followed": followed.astype(int)}
    )


@lru_cache(maxsize=4)
def lagged_dependence(returns: Returns, q: float, carried: bool = False) -> Lagged:
    """With `carried`, closed markets rest at their last price, so a zero marks a closed day.

    `closing_hours` marks a lead of one day over a market that closes earlier.
    """
    names = returns.names
    filters = [fit_filter(returns, column, _FILTER) for column in range(len(names))]
    residuals = np.full(returns.values.T.shape, np.nan)
    for column, fitted in enumerate(filters):
        residuals[column, returns.own_rows(column)] = fitted.residuals
    if carried:
        residuals[returns.values.T == 0] = np.nan
    table = lagged_table(residuals, names, q)
    by_hours = np.array((table["p_value"] <= FALSE_LEADS) & (table["lag"] == 1))
    by_hours[by_hours] = [
        closes_later(returns, names.index(source), names.index(target))
        for source, target in table.loc[by_hours, ["source", "target"]].to_numpy()
    ]
    notices = (
        Notice(Kind.FALLBACK, f"{name}, in the search for leads: {warning}", (name,))
        for name, fitted in zip(names, filters, strict=True)
        for warning in fitted.warnings
    )
    return Lagged(table.assign(closing_hours=by_hours), q, returns.period, tuple(notices))

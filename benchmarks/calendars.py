"""Breach rates by kind of day under the every-day calendar, from 2005."""

import numpy as np
from scipy import stats

from benchmarks.measure import PRICES, empty_store, show
from tailrisk_core import Study, backtest
from tailrisk_core.returns.alignment import study_returns

BASKETS = (
    "KOSPI,SP500,SSE,NIKKEI225",
    "KOSPI,SP500,SSE,NIKKEI225,HSI,FTSE100,DAX,DJIA,GOLD,USDKRW",
    "SP500,FTSE100,DAX",
)


def kinds_of_day(study):
    """Masks over the every-day calendar's dates."""
    returns = study_returns(study)
    spans = returns.calendar.spans[:-1]
    closed = (spans == 0).any(axis=1)
    reopens = (spans > 1).any(axis=1)
    kinds = {"ordinary": ~closed & ~reopens, "closed": closed & ~reopens, "reopening": reopens}
    return {name: returns.dates[mask] for name, mask in kinds.items()}


if __name__ == "__main__":
    for assets in BASKETS:
        study = Study(
            data=PRICES, assets=assets, align="every-day", test_start="2005-01-01", refit=50,
            levels=(0.95, 0.975, 0.99), draws=5000, compare=(),
        )  # fmt: skip
        with empty_store():
            rows = backtest(study).forecasts.dropna(subset="breach")
        for kind, dates in kinds_of_day(study).items():
            for level, days in rows[np.isin(rows["date"], dates)].groupby("level"):
                count = int(days["breach"].sum())
                p = stats.binomtest(count, len(days), 1 - level).pvalue
                found = f"{count / len(days):.2%} of {len(days):,}, p = {p:.2f}"
                show(f"{assets.count(',') + 1} markets, {kind}, {level:.1%}", found)

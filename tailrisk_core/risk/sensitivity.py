"""How much the answers depend on where the tails begin."""

from functools import lru_cache

import numpy as np
import pandas as pd

from tailrisk_core.data.returns import Returns
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.study import Study

SHARES = tuple(np.arange(2, 21, 2) / 100)
CRASH_SHARE = 0.01


@lru_cache(maxsize=8)
def _sweep(study: Study, returns: Returns) -> tuple[pd.DataFrame, pd.DataFrame]:
    usual = Fit(study, returns).dependence
    pairs = [(e.first, e.second) for e in usual.vine.edges if e.tree == 1] if usual else []
    risks, crashes = [], []
    for share in SHARES:
        fit = Fit(study.replace(tail=float(share)), returns)
        if any(margin.tails is None for margin in fit.margins.values()):
            continue  # too few excesses
        risks.append(fit.forecast.assign(share=share))
        for first, second in pairs:
            assert fit.dependence
            chance = fit.dependence.pair(first, second).finite_tail_dependence(CRASH_SHARE)[0]
            crashes.append((share, f"{returns.names[first]} – {returns.names[second]}", chance))
    risk = pd.concat(risks, ignore_index=True) if risks else pd.DataFrame()
    return risk, pd.DataFrame(crashes, columns=["share", "pair", "lambda"])


def threshold_sensitivity(fit: Fit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """With every tail at each share: VaR and ES, and λ(1%) of the first tree's pairs."""
    fit.check_work(len(SHARES))
    by_share = dict.fromkeys(("lower_threshold", "upper_threshold")) | {"tails": "gpd"}
    study = fit.study.replace(**by_share, tail=0.1)
    for asset in fit.assets:
        dropped = dict.fromkeys((*by_share, "lower_tail", "upper_tail"))
        study = study.replace(asset_models=study.with_own(asset, dropped))
    return _sweep(study, fit.returns)

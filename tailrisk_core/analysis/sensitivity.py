"""How much the answers depend on where the tails begin."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from tailrisk_core.analysis.fit import Fit
from tailrisk_core.dependence.edges import fit_edge
from tailrisk_core.dependence.joint import on_common_days
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.study import Study

SHARES = tuple(np.arange(2, 21, 2) / 100)
CRASH_SHARE = 0.01
_PAIRS = 6  # more lines could not be told apart


def _pairs(fit: Fit) -> list[tuple[int, int]]:
    """The strongest few in the first tree of the forecast's vine."""
    edges = fit.tomorrow.vine.edges[: len(fit.assets) - 1]
    strongest = sorted(edges, key=lambda edge: -abs(edge.copula.tau))[:_PAIRS]
    return [(edge.first, edge.second) for edge in edges if edge in strongest]


@lru_cache(maxsize=8)
def _sweep(study: Study, returns: Returns) -> tuple[pd.DataFrame, pd.DataFrame]:
    usual, names = Fit(study, returns), returns.names
    pairs, risks, crashes = _pairs(usual), [], []
    paired = sorted({x for pair in pairs for x in pair})
    spec = replace(study.vine_spec(names), dynamic=False)
    if spec.pair_family:
        spec = replace(spec, families=(spec.pair_family,), independence_test=False)
    for share in SHARES:
        fit = Fit(study.replace(tail=float(share)), returns)
        margins = [fit.history.margin(names[i]) for i in paired]
        if any(x.tails is None for x in margins or fit.history.margins.values()):
            continue  # too few excesses
        risks.append(fit.forecast.assign(share=share))
        if not pairs:
            continue
        u = dict(zip(paired, on_common_days([x.by_row(x.uniforms) for x in margins]), strict=True))
        for i, j in pairs:
            copula = fit_edge(i, j, frozenset(), u[i], u[j], spec).copula
            chance = copula.finite_tail_dependence(CRASH_SHARE)[0]
            crashes.append((share, f"{names[i]} – {names[j]}", chance))
    risk = pd.concat(risks, ignore_index=True) if risks else pd.DataFrame()
    return risk, pd.DataFrame(crashes, columns=["share", "pair", "lambda"])


def threshold_sensitivity(fit: Fit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """With every tail at each share: VaR and ES, and history's λ(1%) of the closest pairs."""
    fit.history.check_work(len(SHARES))
    by_share = dict.fromkeys(("lower_threshold", "upper_threshold")) | {"tails": "gpd"}
    study = fit.study.replace(**by_share, tail=0.1)
    for asset in fit.study.own_settings:
        dropped = dict.fromkeys((*by_share, "lower_tail", "upper_tail"))
        study = study.replace(asset_models=study.with_own(asset, dropped))
    return _sweep(study, fit.returns)

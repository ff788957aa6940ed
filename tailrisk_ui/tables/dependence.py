import pandas as pd

from tailrisk_core.dependence.pair import FAMILIES
from tailrisk_core.risk.analysis import Fit


def edges(fit: Fit) -> pd.DataFrame:
    assert fit.viewed_dependence
    rows = []
    for edge in fit.viewed_dependence.vine.edges:
        copula = edge.copula
        values = zip(FAMILIES[copula.family].bounds, copula.parameters, strict=True)
        rows.append(
            {
                "Tree": edge.tree,
                "Pair": f"{fit.assets[edge.first]} – {fit.assets[edge.second]}",
                "Conditional on": ", ".join(fit.assets[i] for i in sorted(edge.given)),
                "Family": copula.label,
                "Parameters": ", ".join(f"{name} = {value:.3f}" for name, value in values),
                "τ": copula.tau,
                "Lower λ": copula.tail_dependence[0],
                "Upper λ": copula.tail_dependence[1],
            }
        )
    return pd.DataFrame(rows)

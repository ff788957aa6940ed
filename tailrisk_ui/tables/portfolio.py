import pandas as pd

from tailrisk_core.backtesting.allocation_job import Race
from tailrisk_core.dependence.pair import family_label
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.risk.measures import tail_risk
from tailrisk_ui.tables.formats import relabel
from tailrisk_ui.tables.risk import MARGINAL_ES_LABELS, RISK_LABELS


def risk(fit: Fit) -> pd.DataFrame:
    return relabel(
        fit.portfolio, RISK_LABELS | {"var_money": "VaR in money", "es_money": "ES in money"}
    )


def contributions(fit: Fit) -> pd.DataFrame:
    table = fit.contributions.assign(
        money=lambda x: x["es_part"] * fit.study.portfolio_value / 100,
        weight=lambda x: 100 * x["weight"],
        es_share=lambda x: 100 * x["es_share"],
    )
    labels = {"asset": "Market", "weight": "Weight (%)", "es_share": "Share of ES (%)"}
    labels |= {"es_part": "Part of ES (%)", "es_part_error": "Part's error", "money": "In money"}
    return relabel(table, labels | MARGINAL_ES_LABELS)


def best_weights(fit: Fit) -> pd.DataFrame:
    shares = 100 * fit.best_weights.assign(now=fit.weights).set_index("asset")
    labels = {"asset": "Market", "now": "Now (%)", "weight": "Best (%)"}
    return relabel(shares.reset_index(), labels | {"weight_error": "Simulation error"})


def by_family(fit: Fit) -> pd.DataFrame:
    table = fit.by_family.assign(family=fit.by_family["family"].map(family_label))
    return relabel(table.sort_values("level", kind="stable"), {"family": "Family"} | RISK_LABELS)


def race(result: Race) -> pd.DataFrame:
    return pd.DataFrame(
        {"Model": name, "Mean return (%)": x.mean(), "Std dev (%)": x.std()}
        | {"Realised ES 95% (%)": tail_risk(x, [0.95]).es[0]}
        | (
            {"Study's lead (%)": result.difference, "p-value": result.p_value}
            if name != "study"
            else {}
        )
        for name, x in result.returns.items()
    )

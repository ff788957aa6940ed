import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.backtesting.allocation_job import Race
from tailrisk_core.dependence.pair import family_label
from tailrisk_core.risk.measures import tail_risk
from tailrisk_ui.formats import RISK, relabel
from tailrisk_ui.view import view

RACE_NOTE = "Each model's best weights are chosen at every refit, and held until the next."


@view("risk", "Risk over the horizon")
def risk(fit: Fit) -> pd.DataFrame:
    return relabel(fit.portfolio, *RISK, var_money="VaR in money", es_money="ES in money")


@view("es-shares", "Parts of ES")
def contributions(fit: Fit) -> pd.DataFrame:
    table = fit.contributions.assign(
        money=lambda x: x["es_part"] * fit.study.portfolio_value / 100,
        weight=lambda x: 100 * x["weight"],
        es_share=lambda x: 100 * x["es_share"],
    )
    labels = {"weight": "Weight (%)", "es_share": "Share of ES (%)"}
    labels |= {"es_part": "Part of ES (%)", "es_part_error": "Part's error", "money": "In money"}
    return relabel(table, "asset", *labels, "mes", "mes_error", **labels)


@view("best-weights", "Best weights")
def best_weights(fit: Fit) -> pd.DataFrame:
    shares = 100 * fit.best_weights.assign(now=fit.weights).set_index("asset")
    labels = {"now": "Now (%)", "weight": "Best (%)", "weight_error": "Simulation error"}
    return relabel(shares.reset_index(), "asset", **labels)


@view(
    "risk-by-family",
    "Risk by copula family",
    note="The risk one step ahead, whatever the horizon, with one family on every edge of the "
    "vine.",
    waiting="Fitting six vines",
)
def by_family(fit: Fit) -> pd.DataFrame:
    table = fit.by_family.assign(family=fit.by_family["family"].map(family_label))
    return relabel(table.sort_values("level", kind="stable"), "family", *RISK)


@view("race", "Portfolios out of sample", note=RACE_NOTE)
def race(result: Race) -> pd.DataFrame:
    lead = {"Study's lead (%)": result.difference, "p-value": result.p_value}
    return pd.DataFrame(
        {"Model": name, "Mean return (%)": x.mean(), "Std dev (%)": x.std()}
        | {"Realised ES 95% (%)": tail_risk(x, [0.95]).es[0]}
        | (lead if name != "study" else {})
        for name, x in result.returns.items()
    )

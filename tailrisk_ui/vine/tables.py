"""The vine as a whole."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tailrisk_core.analysis import FittedModel, History
from tailrisk_core.dependence import goodness_of_fit, vuong_and_clarke
from tailrisk_core.returns import Outcome
from tailrisk_engine.copulas import FAMILIES, Edge, PairCopula, family_label
from tailrisk_ui import shown
from tailrisk_ui.dependence.tables import criteria
from tailrisk_ui.view import view
from tailrisk_ui.vine.words import describe_later_trees

USUAL_MARKETS = 8  # of a large book, among which vines are compared


def parameters(copula: PairCopula) -> str:
    values = zip(FAMILIES[copula.family].bounds, copula.parameters, strict=True)
    return ", ".join(f"{name} = {value:z.3f}" for name, value in values)


def _listed(model: FittedModel) -> Sequence[Edge]:
    if shown.too_many(model.assets):
        return sorted(model.vine.edges, key=lambda edge: (edge.tree, -abs(edge.copula.tau)))
    return model.vine.edges


@view("vine", "Vine", note=describe_later_trees)
def edges(model: FittedModel) -> pd.DataFrame:
    rows = []
    for edge in _listed(model):
        copula = edge.copula
        rows.append(
            {
                "Tree": edge.tree,
                "Pair": f"{model.assets[edge.first]} – {model.assets[edge.second]}",
                "Conditional on": ", ".join(model.assets[i] for i in sorted(edge.given)),
                "Family": copula.label,
                "Parameters": parameters(copula),
                "τ": copula.tau,
                "Lower λ": copula.tail_dependence[0],
                "Upper λ": copula.tail_dependence[1],
            }
        )
    return pd.DataFrame(rows)


@view("vine", "Vine")
def edges_on_a_page(model: FittedModel) -> pd.DataFrame:
    """A page cuts off a cell with a mixture's four parameters, and what follows a long list."""
    table, copulas = edges(model).make(), [edge.copula for edge in _listed(model)]
    if any(len(copula.parameters) > 3 for copula in copulas):
        named = (dict(zip(FAMILIES[x.family].bounds, x.parameters, strict=True)) for x in copulas)
        table = table.drop(columns="Parameters").join(pd.DataFrame(named))
    if len(model.assets) > 4:
        table["Conditional on"] = table.pop("Conditional on")
    return table.drop(columns="Conditional on") if table["Tree"].max() == 1 else table


def _winner(outcome: Outcome) -> str:
    return "Tie" if outcome.p_value >= 0.05 else "Worse" if outcome.statistic > 0 else "Better"


@view(
    "vines",
    "Vines compared",
    note="Vuong and Clarke compare each vine with the study's; a positive Vuong statistic favours "
    "the study's. Clarke counts only the {days} that each wins, so it can favour a vine that "
    "misses the tails. The last p-value tests the Rosenblatt transform, and errs toward passing.",
    waiting="Fitting seven vines",
)
def vines(model: History) -> pd.DataFrame:
    own, kind = model.dependence, model.study.vine
    variants: dict[str, dict[str, Any]] = {f"{kind.upper()}-vine (the study's)": {}}
    variants |= {f"{x.upper()}-vine": {"kind": x, "order": ()} for x in "cdr" if x != kind}
    variants |= {
        f"{family_label(x)} only": {"families": (x,)}
        for x in ("gaussian", "student", "clayton", "frank")
    }
    model.check_work(len(variants))
    rows = []
    for name, changes in variants.items():
        vine = model.variant(**changes).vine
        row: dict[str, object] = {"Vine": name, "Parameters": vine.parameter_count}
        row |= criteria(vine.loglik, vine.parameter_count, own.uniforms.shape[1])
        vuong, clarke = vuong_and_clarke(own.vine, vine, own.uniforms, model.study.criterion)
        tests = {"Vuong": vuong.statistic, "Vuong p": vuong.p_value, "By Vuong": _winner(vuong)}
        tests |= {"Clarke p": clarke.p_value, "By Clarke": _winner(clarke)}
        row |= tests if changes else dict.fromkeys(tests)
        rows.append(row | {"Fit p": goodness_of_fit(vine, own.uniforms).p_value})
    return pd.DataFrame(rows)

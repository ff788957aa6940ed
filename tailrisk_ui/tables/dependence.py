from itertools import combinations
from typing import Any, get_args

import numpy as np
import pandas as pd

from tailrisk_core.data.statistics import Outcome
from tailrisk_core.dependence.comparison import goodness_of_fit, vuong_and_clarke
from tailrisk_core.dependence.joint import Dependence
from tailrisk_core.dependence.pair import FAMILIES, family_label, information
from tailrisk_core.dependence.ranking import rank_families
from tailrisk_core.dependence.tail_matrix import TailMatrix, period_change
from tailrisk_core.dependence.vine import Vine
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.risk.covar import target_probabilities
from tailrisk_core.study.specs import VineCriterion
from tailrisk_ui.words.units import percent


def edges(fit: Fit) -> pd.DataFrame:
    rows = []
    for edge in fit.view().vine.edges:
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


def edge_labels(vine: Vine, names: tuple[str, ...]) -> list[str]:
    return [
        f"{names[edge.first]} – {names[edge.second]}"
        + f", conditional on {', '.join(names[i] for i in sorted(edge.given))}" * bool(edge.given)
        for edge in vine.edges
    ]


def _cells(names: tuple[str, ...]) -> list[tuple[dict[str, str], tuple[int, int, int]]]:
    return [
        ({"Pair": f"{names[i]} – {names[j]}", "Tail": side}, (k, i, j))
        for i, j in combinations(range(len(names)), 2)
        for k, side in enumerate(("lower", "upper"))
    ]


def pairs(matrix: TailMatrix, names: tuple[str, ...]) -> pd.DataFrame:
    model, data, missed = matrix.model, matrix.data, matrix.missed
    return pd.DataFrame(
        about
        | {
            f"Model λ({percent(matrix.q)})": model.value[cell],
            "Simulation error": model.error[cell],
            "Seen": data.value[cell],
            "95% interval": f"{data.low[cell]:.2f} to {data.high[cell]:.2f}",
            "Fit": "Missed" if missed[cell] else "Within",
            "Limit λ": model.limit[cell],
            "Lower = upper, p": data.asymmetry_p[cell[1:]],
        }
        for about, cell in _cells(names)
    )


def periods(before: Array, after: Array, q: float, names: tuple[str, ...]) -> pd.DataFrame:
    first, second, reach = period_change(before, after, q)
    change = second - first
    return pd.DataFrame(
        about
        | {
            f"First λ({percent(q)})": first[cell],
            f"Second λ({percent(q)})": second[cell],
            "Change": change[cell],
            "95% interval": f"{(change - reach)[cell]:+.2f} to {(change + reach)[cell]:+.2f}",
            "Verdict": "No clear change"
            if abs(change[cell]) <= reach[cell]
            else "Stronger"
            if change[cell] > 0
            else "Weaker",
        }
        for about, cell in _cells(names)
    )


def _criteria(loglik: float, parameters: int, days: int) -> dict[str, float]:
    scores = {x.upper(): information(x, loglik, parameters, days) for x in get_args(VineCriterion)}
    return {"Log-likelihood": loglik} | scores


def families(fit: Fit, first: int, second: int) -> pd.DataFrame:
    view, study, margin = fit.view(), fit.study, fit.margins[fit.assets[second]]
    day, levels = margin.filter.next_day, ((1 - study.distress_levels[0],), (1 - study.levels[0],))
    rows = []
    for found, errors in rank_families(view, first, second):
        copula = found.copula
        values = zip(FAMILIES[copula.family].bounds, copula.parameters, errors, strict=True)
        estimates = (
            f"{name} {x:.3f} ({'bound' if np.isnan(error) else f'{error:.3f}'})"
            for name, x, error in values
        )
        row: dict[str, object] = {
            "Family": copula.label,
            "Estimate (standard error)": ", ".join(estimates),
        }
        row |= _criteria(found.loglik, len(errors), view.uniforms.shape[1]) | {"τ": copula.tau}
        row |= dict(zip(("Lower λ", "Upper λ"), copula.tail_dependence, strict=True))
        if not study.shift:  # a shifted pair forecasts nothing
            shock = margin.law.quantile(target_probabilities(copula, *levels, "at"))[0]
            row[f"CoVaR {percent(study.levels[0])} at VaR"] = -day.mean - day.volatility * shock
        rows.append(row)
    return pd.DataFrame(rows)


def _winner(outcome: Outcome) -> str:
    return "Tie" if outcome.p_value >= 0.05 else "Worse" if outcome.statistic > 0 else "Better"


def vines(fit: Fit) -> pd.DataFrame:
    own, kind = fit.view(), fit.study.vine
    variants: dict[str, dict[str, Any]] = {f"{kind.upper()}-vine (the study's)": {}}
    variants |= {f"{x.upper()}-vine": {"kind": x, "order": ()} for x in "cdr" if x != kind}
    variants |= {
        f"{family_label(x)} only": {"families": (x,)}
        for x in ("gaussian", "student", "clayton", "frank")
    }
    fit.check_work(len(variants))
    rows = []
    for name, changes in variants.items():
        vine = fit.view(**changes).vine
        row: dict[str, object] = {"Vine": name, "Parameters": vine.parameter_count}
        row |= _criteria(vine.loglik, vine.parameter_count, own.uniforms.shape[1])
        vuong, clarke = vuong_and_clarke(own.vine, vine, own.uniforms, fit.study.criterion)
        tests = {"Vuong": vuong.statistic, "Vuong p": vuong.p_value, "By Vuong": _winner(vuong)}
        tests |= {"Clarke p": clarke.p_value, "By Clarke": _winner(clarke)}
        row |= tests if changes else dict.fromkeys(tests)
        rows.append(row | {"Fit p": goodness_of_fit(vine, own.uniforms).p_value})
    return pd.DataFrame(rows)


def dynamics(view: Dependence, names: tuple[str, ...]) -> pd.DataFrame:
    criterion, days, rows = view.spec.criterion, view.uniforms.shape[1], []
    for label, edge in zip(edge_labels(view.vine, names), view.vine.edges, strict=True):
        row: dict[str, object] = {"Edge": label, "Family": edge.copula.label}
        row["Kept"] = "Time-varying" if edge.moves else "Static"
        if moving := edge.dynamics:
            row[f"Static {criterion.upper()}"] = moving.static.score(criterion, days)
            row[f"Time-varying {criterion.upper()}"] = information(
                criterion, moving.loglik, moving.parameter_count, days
            )
            row["ω, β, α"] = "; ".join(
                "{:.3f}, {:.3f}, {:.3f}".format(*x) for x in moving.coefficients
            )
        rows.append(row)
    return pd.DataFrame(rows)

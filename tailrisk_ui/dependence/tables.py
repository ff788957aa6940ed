"""Tail dependence and copula families, pair by pair."""

from typing import get_args

import numpy as np
import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.analysis import FittedModel, Tomorrow, covar_by_family
from tailrisk_core.dependence import StudentLaw, period_change, rank_families, standard_errors
from tailrisk_engine import VineCriterion
from tailrisk_engine.copulas import FAMILIES, PairCopula, information
from tailrisk_engine.numerics import Array
from tailrisk_ui import shown
from tailrisk_ui.models import the_next
from tailrisk_ui.units import percent
from tailrisk_ui.view import view


def strongest_pairs(model: FittedModel, count: int = 1) -> list[tuple[int, int]]:
    """Of all pairs, by the model's lower λ(q)."""
    lower = model.tail_dependence.value[0]
    first, second = np.triu_indices(len(lower), 1)
    order = np.argsort(-lower[first, second], kind="stable")[:count]
    return list(zip(first[order].tolist(), second[order].tolist(), strict=True))


def forecast_beside(model: FittedModel) -> Tomorrow | None:
    """The forecast, if this is history and the two are not one fit."""
    if isinstance(model, Tomorrow):
        return None
    forecast = Tomorrow(model.study, model.returns)
    return None if forecast.is_history else forecast


def misses(model: FittedModel) -> Array:
    """A law for one day is no estimate of the window's average, and so cannot miss it."""
    missed = model.tail_matrix.missed
    return np.zeros_like(missed) if model.moves else missed


def mean_of_pairs(matrix: Array) -> float:
    return float(matrix[np.triu_indices(len(matrix), 1)].mean())


def describe_tomorrow(history: FittedModel) -> str:
    if not (forecast := forecast_beside(history)):
        return ""
    usual, now = (mean_of_pairs(x.tail_dependence.value[0]) for x in (history, forecast))
    return (
        f"For {the_next(history.period)} the forecast puts the chance that one market crashes if "
        f"another does at {now:.0%}, where history's vine says {usual:.0%}."
    )


def describe_basket(model: FittedModel) -> str:
    matrix, names, days = model.tail_matrix, model.assets, f"{model.period}s"
    q = percent(matrix.q)
    lower, upper = (side[np.triu_indices(len(names), 1)].mean() for side in matrix.data.value)
    shared = f" Only {days} on which all markets traded count." if model.returns.calendar else ""
    first, second = (names[i] for i in strongest_pairs(model)[0])
    who, closest = f"{first} and {second}", ""
    if len(names) > 2:
        who = "two markets on average"
        whose = f"{the_next(model.period).capitalize()}'s" if model.moves else "The model's"
        closest = f" {whose} closest pair in a crash is {first} and {second}."
    return (
        f"In the data, {who} share {lower:.0%} of their worst {q} of {days}, and {upper:.0%} of "
        f"their best; by chance it would be {q}.{closest}{shared}"
    )


def describe_pair(model: FittedModel, first: int, second: int) -> str:
    matrix, names, cell = model.tail_matrix, model.assets, (0, first, second)
    q, (seen, low, high) = percent(matrix.q), (part[cell] for part in matrix.data[:3])
    data = (
        f"On {names[first]}'s worst {q} of {model.period}s, {names[second]} is in its own "
        f"worst {q} on {seen:.0%} of them ({low:.0%} to {high:.0%})."
    )
    value, when = matrix.model.value[cell], the_next(model.period)
    if model.moves:
        how = ""
        if isinstance(model.law, StudentLaw):
            how = f", by a Student copula with ρ {model.law.correlation[first, second]:z.2f}"
        return f"{data} For {when} alone the forecast says {value:.0%}{how}."
    missed = ", which misses the data" if matrix.missed[cell] else ""
    tree = model.vine.edges[: len(names) - 1]
    own = (f"by {x.copula.label}" for x in tree if {x.first, x.second} == {first, second})
    joined = next(own, "through other markets")
    text = f"{data} The vine joins them {joined} and says {value:.0%}{missed}."
    if forecast := forecast_beside(model):
        text += f" For {when} the forecast says {forecast.tail_dependence.value[cell]:.0%}."
    return text


def describe_drawn(fit: Fit, q: float, ranked: list[PairCopula], drawn: PairCopula) -> str:
    """A family fitted to one pair alone need not be the vine's."""
    place = ranked.index(drawn)
    rank = f"number {place + 1}" if place else "the best"
    candidate = drawn.family in (*fit.study.families, "indep")
    unused = "" if candidate else ", and is not among the vine's candidates"
    return (
        f"The charts show {drawn.label}, {rank} of {len(ranked)} families by "
        f"{fit.study.criterion.upper()} for this pair alone; it says "
        f"{drawn.finite_tail_dependence(q)[0]:.0%}{unused}."
    )


def _cells(names: tuple[str, ...], sizes: Array) -> tuple[dict[str, Array], tuple[Array, ...]]:
    """Each pair's two tails, by name and as an index; of many, the largest first."""
    first, second = (x.repeat(2) for x in np.triu_indices(len(names), 1))
    cells = np.array((np.arange(len(first)) % 2, first, second))
    if shown.too_many(names):
        cells = cells[:, np.argsort(-sizes[tuple(cells)], kind="stable")]
    labels, sides = np.array(names, dtype=object), np.array(("lower", "upper"))
    about = {"Pair": labels[cells[1]] + " – " + labels[cells[2]], "Tail": sides[cells[0]]}
    return about, tuple(cells)


def _explain_pairs(model: FittedModel) -> str:
    when = the_next(model.period)
    if model.moves:
        return (
            f"The model's λ is for {when} alone, and what was seen is the whole window's. "
            "A gap between them is no miss."
        )
    if forecast_beside(model):
        return f"The forecast's λ is for {when}. Every other column describes history."
    return ""


@view("pairs", "Tail dependence", note=_explain_pairs)
def pairs(fitted: FittedModel) -> pd.DataFrame:
    matrix, names = fitted.tail_matrix, fitted.assets
    model, data = matrix.model, matrix.data
    crashes = np.broadcast_to(model.value[0], model.value.shape)
    about, cell = _cells(names, crashes)
    table = pd.DataFrame(
        about
        | {
            f"Model λ({percent(matrix.q)})": model.value[cell],
            "Simulation error": model.error[cell],
            "Seen": data.value[cell],
            "95% interval": list(map("{:.2f} to {:.2f}".format, data.low[cell], data.high[cell])),
            "Fit": np.where(matrix.missed[cell], "Missed", "Within"),
            "Limit λ": model.limit[cell],
            "Lower = upper, p": data.asymmetry_p[cell[1:]],
        }
    )
    if forecast := forecast_beside(fitted):
        place, name = len(about) + 1, f"Forecast λ({percent(matrix.q)})"
        table.insert(place, name, forecast.tail_dependence.value[cell])
        table = table.rename(columns={"Simulation error": "Model's simulation error"})
    return table.drop(columns="Fit") if fitted.moves else table


@view(
    "two-periods",
    note="Each period is ranked on its own. The intervals assume that the two do not overlap. "
    "Chance alone makes about one row in twenty seem clear.",
    waiting="Bootstrapping",
)
def periods(before: Array, after: Array, q: float, names: tuple[str, ...]) -> pd.DataFrame:
    first, second, reach = period_change(before, after, q)
    change = second - first
    verdict = np.select(
        [abs(change) <= reach, change > 0], ["No clear change", "Stronger"], "Weaker"
    )
    about, cell = _cells(names, abs(change))
    ends = (change - reach)[cell], (change + reach)[cell]
    return pd.DataFrame(
        about
        | {
            f"First λ({percent(q)})": first[cell],
            f"Second λ({percent(q)})": second[cell],
            "Change": change[cell],
            "95% interval": list(map("{:+.2f} to {:+.2f}".format, *ends)),
            "Verdict": verdict[cell],
        }
    )


def criteria(loglik: float, parameters: int, days: int) -> dict[str, float]:
    scores = {x.upper(): information(x, loglik, parameters, days) for x in get_args(VineCriterion)}
    return {"Log-likelihood": loglik} | scores


def _error(error: float, bounds: tuple[float, float]) -> str:
    if np.isnan(error):
        return "bound"
    return "undetermined" if error > bounds[1] - bounds[0] else f"{error:.3f}"


def _explain_families(fit: Fit, *_: object) -> str:
    if fit.tomorrow.law.seen is None:
        return ""
    return f"CoVaR is the forecast's, for one {fit.period}, if this family were set for it."


@view("families", note=_explain_families)
def families(fit: Fit, model: FittedModel, first: int, second: int) -> pd.DataFrame:
    uniforms, rows = model.uniforms, []
    covars = covar_by_family(fit.tomorrow, first, second)
    for found in rank_families(uniforms, first, second, fit.study.criterion):
        copula = found.copula
        errors = standard_errors(copula, uniforms[first], uniforms[second])
        values = zip(FAMILIES[copula.family].bounds.items(), copula.parameters, errors, strict=True)
        estimates = (f"{name} {x:z.3f} ({_error(e, bounds)})" for (name, bounds), x, e in values)
        row: dict[str, object] = {
            "Family": copula.label,
            "Estimate (standard error)": ", ".join(estimates),
        }
        row |= criteria(found.loglik, len(errors), uniforms.shape[1]) | {"τ": copula.tau}
        row |= dict(zip(("Lower λ", "Upper λ"), copula.tail_dependence, strict=True))
        if covars:
            row[f"CoVaR {percent(fit.study.levels[0])} at VaR"] = covars[copula.family]
        rows.append(row)
    return pd.DataFrame(rows)

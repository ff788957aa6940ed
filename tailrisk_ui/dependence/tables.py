"""Tail dependence and copula families, pair by pair."""

from typing import get_args

import numpy as np
import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.dependence.ranking import rank_families
from tailrisk_core.dependence.tail_matrix import TailMatrix, period_change
from tailrisk_core.risk.analysis import LARGE_BOOK
from tailrisk_core.risk.covar import target_probabilities
from tailrisk_engine.copulas.pair import FAMILIES, PairCopula, information
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.specs import VineCriterion
from tailrisk_ui.units import percent
from tailrisk_ui.view import view
from tailrisk_ui.volatility.tables import widening


def strongest_pair(matrix: TailMatrix) -> tuple[int, int]:
    lower = np.triu(matrix.model.value[0] + 1, 1)
    first, second = np.unravel_index(lower.argmax(), lower.shape)
    return int(first), int(second)


def describe_basket(fit: Fit, matrix: TailMatrix) -> str:
    names, q, days = fit.assets, percent(matrix.q), f"{fit.period}s"
    lower, upper = (side[np.triu_indices(len(names), 1)].mean() for side in matrix.data.value)
    shared = f" Only {days} on which all markets traded count." * bool(fit.returns.calendar)
    first, second = (names[i] for i in strongest_pair(matrix))
    who, closest = f"{first} and {second}", ""
    if len(names) > 2:
        who = "two markets on average"
        closest = f" The model's closest pair in a crash is {first} and {second}."
    return (
        f"In the data, {who} share {lower:.0%} of their worst {q} of {days}, and {upper:.0%} of "
        f"their best; by chance it would be {q}.{closest}{shared}"
    )


def describe_pair(fit: Fit, matrix: TailMatrix, first: int, second: int) -> str:
    names, q, cell = fit.assets, percent(matrix.q), (0, first, second)
    seen, low, high = (part[cell] for part in matrix.data[:3])
    missed = ", which misses the data" * bool(matrix.missed[cell])
    tree = fit.view().vine.edges[: len(names) - 1]
    own = (f"by {x.copula.label}" for x in tree if {x.first, x.second} == {first, second})
    return (
        f"On {names[first]}'s worst {q} of {fit.period}s, {names[second]} is in its own "
        f"worst {q} on {seen:.0%} of them ({low:.0%} to {high:.0%}). The vine joins them "
        f"{next(own, 'through other markets')} and says {matrix.model.value[cell]:.0%}{missed}."
    )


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


def _cells(
    names: tuple[str, ...], sizes: Array | None
) -> tuple[dict[str, Array], tuple[Array, ...]]:
    """Each pair's two tails, by name and as an index; with `sizes`, the largest first."""
    first, second = (x.repeat(2) for x in np.triu_indices(len(names), 1))
    cells = np.array((np.arange(len(first)) % 2, first, second))
    if sizes is not None:
        cells = cells[:, np.argsort(-sizes[tuple(cells)], kind="stable")]
    labels, sides = np.array(names, dtype=object), np.array(("lower", "upper"))
    about = {"Pair": labels[cells[1]] + " – " + labels[cells[2]], "Tail": sides[cells[0]]}
    return about, tuple(cells)


@view("pairs", "Tail dependence")
def pairs(matrix: TailMatrix, names: tuple[str, ...], ranked: bool = False) -> pd.DataFrame:
    model, data = matrix.model, matrix.data
    crashes = np.broadcast_to(model.value[0], model.value.shape)
    about, cell = _cells(names, crashes if ranked else None)
    return pd.DataFrame(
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


def _explain_periods(_: Array, __: Array, ___: float, names: tuple[str, ...]) -> str:
    many = " The largest changes come first. Chance alone makes about one row in twenty seem clear."
    return (
        "Each period is ranked on its own. The intervals assume that the two do not overlap."
        + many * (len(names) > LARGE_BOOK)
    )


@view(
    "two-periods",
    note=_explain_periods,
    waiting="Bootstrapping",
)
def periods(before: Array, after: Array, q: float, names: tuple[str, ...]) -> pd.DataFrame:
    first, second, reach = period_change(before, after, q)
    change = second - first
    verdict = np.select(
        [abs(change) <= reach, change > 0], ["No clear change", "Stronger"], "Weaker"
    )
    about, cell = _cells(names, abs(change) if len(names) > LARGE_BOOK else None)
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


@view("families", note=lambda fit, *_: "" if fit.study.shift else f"CoVaR is for one {fit.period}.")
def families(fit: Fit, first: int, second: int) -> pd.DataFrame:
    view, study, margin = fit.view(), fit.study, fit.margins[fit.assets[second]]
    day, levels = margin.filter.next_day, ((1 - study.distress_levels[0],), (1 - study.levels[0],))
    volatility, rows = day.volatility * widening(fit, margin.name)[-1], []
    for found, errors in rank_families(view, first, second):
        copula = found.copula
        values = zip(FAMILIES[copula.family].bounds.items(), copula.parameters, errors, strict=True)
        estimates = (f"{name} {x:z.3f} ({_error(e, bounds)})" for (name, bounds), x, e in values)
        row: dict[str, object] = {
            "Family": copula.label,
            "Estimate (standard error)": ", ".join(estimates),
        }
        row |= criteria(found.loglik, len(errors), view.uniforms.shape[1]) | {"τ": copula.tau}
        row |= dict(zip(("Lower λ", "Upper λ"), copula.tail_dependence, strict=True))
        if not study.shift:  # a shifted pair forecasts nothing
            shock = margin.law.quantile(target_probabilities(copula, *levels, "at"))[0]
            row[f"CoVaR {percent(study.levels[0])} at VaR"] = -day.mean - volatility * shock
        rows.append(row)
    return pd.DataFrame(rows)

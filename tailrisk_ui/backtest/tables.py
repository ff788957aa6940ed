from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from tailrisk_core import Backtest
from tailrisk_core.evaluation import (
    FEWEST_EVENTS,
    NEEDS_RERUN,
    REJECTED,
    SIGNIFICANCE,
    TOO_FEW,
    PairFinding,
    Row,
    covar_scores,
    diebold_mariano,
    verdicts,
)
from tailrisk_core.returns import Outcome
from tailrisk_data import date_text
from tailrisk_ui.backtest.names import model_name
from tailrisk_ui.units import percent
from tailrisk_ui.view import view

_TITLES = {
    "kupiec": "Kupiec",
    "exact-count": "Exact count",
    "independence": "Independence",
    "clustering": "Clustering",
    "conditional-coverage": "Conditional coverage",
    "dynamic-quantile": "Dynamic quantile",
    "violation-ratio": "Violation ratio",
    "traffic-light": "Traffic light",
    "mcneil-frey": "McNeil–Frey",
    "acerbi-szekely": "Acerbi–Székely",
    "worst-miss": "Worst miss",
    "du-escanciano": "Du–Escanciano",
    "du-escanciano-conditional": "Du–Escanciano, conditional",
}
_TESTS = (
    "Tests show their p-value, and ✗ marks a rejection at 5%; Kupiec's mark is the exact count's. "
    "Among so many, some reject by chance. So the verdict rests on the exact count at 5%, and on "
    "clustering, McNeil–Frey, Acerbi–Székely and the worst miss at 1%. Over the 95% and 99% "
    "levels together, it faults a true model up to one time in ten."
)
_COVAR_COUNTS = (
    "Tests show their p-value, with no correction for their number, and ✗ marks one under 5%. The "
    "mean rank (covar-pit in files) uses every distress {day}; joint breaches are too rare to tell "
    "much but at mild levels."
)


def at_level(title: str) -> Callable[..., str]:
    """The title of a view whose first argument is the backtest, and whose last is the level."""
    return lambda result, *rest: f"{title} at {percent(result.study.levels[rest[-1]])}"


def _cell(row: Row) -> str:
    if row["verdict"] in (TOO_FEW, NEEDS_RERUN) or row["test"] == "traffic-light":
        return str(row["verdict"])
    if row["test"] == "violation-ratio":
        return f"{row['statistic']:.2f}, {row['verdict']}"
    mark = " ✗" if row["verdict"] == REJECTED else ""
    return f"{row['p_value']:.3f}{mark}"


def _by_model(result: Backtest, tests: Callable[[str], Iterator[Row]]) -> pd.DataFrame:
    found = {model: list(tests(model)) for model in result.tracks}
    return pd.DataFrame(
        {"Model": model_name(model), "Breaches": f"{rows[0]['breaches']} of {rows[0]['days']:,}"}
        | {_TITLES[row["test"]]: _cell(row) for row in rows}
        for model, rows in found.items()
    )


@view("var-tests", at_level("VaR tests"), note=_TESTS)
def var_tests(result: Backtest, target: int, level: int) -> pd.DataFrame:
    return _by_model(result, lambda model: verdicts.var_tests(result, model, target, level))


@view("es-tests", at_level("ES tests"), note=_TESTS)
def es_tests(result: Backtest, target: int, level: int) -> pd.DataFrame:
    return _by_model(result, lambda model: verdicts.es_tests(result, model, target, level))


def against_study(outcome: Outcome, expected: float) -> str:
    if expected < FEWEST_EVENTS or np.isnan(outcome.p_value):
        return TOO_FEW
    lead = "worse" if outcome.statistic > 0 else "better"
    word = "tie" if outcome.p_value >= SIGNIFICANCE else lead
    return f"{word} (p {outcome.p_value:.3f})"


def _covar_cells(result: Backtest, model: str, source: int, target: int, level: int) -> Row:
    first = verdicts.source_test(result, model, source, level)
    second = verdicts.covar_test(result, model, source, target, level)
    pit = verdicts.covar_pit_test(result, model, source, target, level)
    return {
        f"Distress {result.period}s (expected)": f"{first['breaches']} ({first['expected']:.1f})",
        "Distress test": _cell(first),
        "Mean rank": "" if np.isnan(pit["statistic"]) else f"{pit['statistic']:.0%}",
        "Rank test": _cell(pit),
        "Joint breaches (expected)": f"{second['breaches']} ({second['expected']:.1f})",
        "Count test": _cell(second),
    }


@view(
    "covar-tests",
    note=f"{_COVAR_COUNTS} Models are set against yours as Fissler and Hoga do: by the "
    "VaR of the market in distress, and if that ties, by CoVaR.",
)
def covar_tests(result: Backtest, source: int, target: int, level: int) -> pd.DataFrame:
    """One pair under every model."""
    own, rows = covar_scores(result, "study", source, target, level), []
    for model in result.tracks:
        first = verdicts.source_test(result, model, source, level)
        second = verdicts.covar_test(result, model, source, target, level)
        by_var, by_covar = map(
            diebold_mariano, covar_scores(result, model, source, target, level), own
        )
        comparison = f"CoVaR: {against_study(by_covar, second['expected'])}"
        if by_var.p_value < SIGNIFICANCE:
            comparison = f"VaR: {against_study(by_var, first['expected'])}"
        rows.append(
            {"Model": model_name(model)}
            | _covar_cells(result, model, source, target, level)
            | {"Against yours": "" if model == "study" else comparison}
        )
    return pd.DataFrame(rows)


def worst_first(result: Backtest, level: int) -> list[PairFinding]:
    """By how far the mean rank is below a half, in its standard errors."""
    distress = result.study.distress_levels[level]
    found = [x for x in verdicts.covar_findings(result, "study") if x.distress_level == distress]
    return sorted(found, key=lambda x: (x.mean - 0.5) * x.days**0.5 if x.days else np.inf)


@view("covar-pairs", at_level("CoVaR tests"), note=_COVAR_COUNTS)
def covar_pairs(result: Backtest, level: int) -> pd.DataFrame:
    """Every pair under the study's model. Chosen pairs can be many, and come worst first."""
    ranked = ((x.source, x.target) for x in worst_first(result, level))
    names = ("Portfolio", *result.assets)
    return pd.DataFrame(
        {"In distress": result.assets[source], "Market": names[1 + target]}
        | _covar_cells(result, "study", source, target, level)
        for source, target in (ranked if result.chosen else result.pairs)
    )


@view("flags", "Flagged {days}", if_empty="No forecast needed a fallback.")
def flagged_days(result: Backtest) -> pd.DataFrame:
    """Runs of days that share a flag."""
    rows = []
    for model, track in result.tracks.items():
        starts = np.flatnonzero(np.append(True, track.flag[1:] != track.flag[:-1]))
        for first, end in zip(starts, [*starts[1:], len(track.flag)], strict=True):
            if flag := str(track.flag[first]):
                begins, ends = date_text(result.dates[first]), date_text(result.dates[end - 1])
                rows.append((model_name(model), begins, ends, end - first, flag))
    return pd.DataFrame(rows, columns=["Model", "From", "To", f"{result.period.title()}s", "Flag"])

from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np
import pandas as pd

from tailrisk_core import Backtest
from tailrisk_core.data.statistics import Outcome
from tailrisk_core.evaluation import verdicts
from tailrisk_core.evaluation.league import covar_scores, diebold_mariano
from tailrisk_core.evaluation.verdicts import FEWEST_EVENTS, REJECTED, SIGNIFICANCE, TOO_FEW, Row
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
    "Both counts are tested exactly. Joint breaches are rare, so milder levels tell more."
)


def at_level(title: str) -> Callable[..., str]:
    """The title of a view whose first argument is the backtest, and whose last is the level."""
    return lambda result, *rest: f"{title} at {percent(result.study.levels[rest[-1]])}"


def _cell(row: Row) -> str:
    if row["verdict"] == TOO_FEW or row["test"] == "traffic-light":
        return str(row["verdict"])
    if row["test"] == "violation-ratio":
        return f"{row['statistic']:.2f}, {row['verdict']}"
    return f"{row['p_value']:.3f}{' ✗' * (row['verdict'] == REJECTED)}"


def _by_model(result: Backtest, tests: Callable[[str], Iterator[Row]]) -> pd.DataFrame:
    found = {model: list(tests(model)) for model in result.tracks}
    return pd.DataFrame(
        {"Model": model, "Breaches": f"{rows[0]['breaches']} of {rows[0]['days']:,}"}
        | {_TITLES[row["test"]]: _cell(row) for row in rows}
        for model, rows in found.items()
    )


@view("var-tests", at_level("VaR tests"), note=_TESTS)
def var_tests(result: Backtest, target: int, level: int) -> pd.DataFrame:
    return _by_model(result, lambda model: verdicts.var_tests(result, model, target, level))


@view("es-tests", at_level("ES tests"), note=_TESTS)
def es_tests(result: Backtest, target: int, level: int) -> pd.DataFrame:
    return _by_model(result, lambda model: verdicts.es_tests(result, model, target, level))


def _against_study(outcome: Outcome, expected: float) -> str:
    if expected < FEWEST_EVENTS or np.isnan(outcome.p_value):
        return TOO_FEW
    lead = "worse" if outcome.statistic > 0 else "better"
    word = "tie" if outcome.p_value >= SIGNIFICANCE else lead
    return f"{word} (p {outcome.p_value:.3f})"


@view(
    "league",
    at_level("League"),
    note="Lower loss is better: quantile loss scores VaR, and FZ0 scores VaR and ES together. "
    "Models are set against the study by Diebold–Mariano. One in the 90% confidence set cannot "
    "be told from the best.",
    waiting="Finding the model confidence set",
)
def league(result: Backtest, target: int, level: int) -> pd.DataFrame:
    chosen, rows = result.study.levels[level], []
    expected = len(result.days(target)) * (1 - chosen)
    for found in result.league(target).query(f"level == {chosen}").to_dict("records"):
        row = {"Model": found["model"], "Breaches": found["breaches"]}
        for kind, title in (("fz0", "FZ0"), ("quantile", "Quantile")):
            outcome = Outcome(found[f"{kind}_dm"], found[f"{kind}_dm_p"])
            loss, kept = found[f"{kind}_loss"], found[f"{kind}_mcs_p"]
            row[f"{title} loss"] = "" if np.isnan(loss) else f"{loss:.4f}"
            against = _against_study(outcome, expected) if found["model"] != "study" else ""
            row[f"{title}: against the study"] = against
            row[f"{title}: in the set"] = "" if np.isnan(kept) else "yes" if kept > 0.1 else "no"
        rows.append(row)
    return pd.DataFrame(rows)


def _covar_counts(period: str, first: Row, second: Row) -> dict[str, str]:
    return {
        f"Distress {period}s (expected)": f"{first['breaches']} ({first['expected']:.1f})",
        "Source test": _cell(first),
        "Joint breaches (expected)": f"{second['breaches']} ({second['expected']:.1f})",
        "CoVaR test": _cell(second),
    }


@view(
    "covar-tests",
    note=f"{_COVAR_COUNTS} Models are set against the study as Fissler and Hoga do: by the "
    "source's VaR, and if that ties, by CoVaR.",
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
        comparison = f"CoVaR: {_against_study(by_covar, second['expected'])}"
        if by_var.p_value < SIGNIFICANCE:
            comparison = f"VaR: {_against_study(by_var, first['expected'])}"
        rows.append(
            {"Model": model}
            | _covar_counts(result.period, first, second)
            | {"Against the study": comparison * (model != "study")}
        )
    return pd.DataFrame(rows)


@view("covar-pairs", at_level("CoVaR tests"), note=_COVAR_COUNTS)
def covar_pairs(result: Backtest, level: int) -> pd.DataFrame:
    """Every pair under the study's model."""
    return pd.DataFrame(
        {"Source": result.assets[source], "Target": result.assets[target]}
        | _covar_counts(
            result.period,
            verdicts.source_test(result, "study", source, level),
            verdicts.covar_test(result, "study", source, target, level),
        )
        for source, target in permutations(range(len(result.assets)), 2)
    )


@view(
    "flags", lambda result: f"Flagged {result.period}s", if_empty="No forecast needed a fallback."
)
def flagged_days(result: Backtest) -> pd.DataFrame:
    """Runs of days that share a flag."""
    rows = []
    for model, track in result.tracks.items():
        starts = np.flatnonzero(np.append(True, track.flag[1:] != track.flag[:-1]))
        for first, end in zip(starts, [*starts[1:], len(track.flag)], strict=True):
            if flag := str(track.flag[first]):
                begins, ends = str(result.dates[first]), str(result.dates[end - 1])
                rows.append((model, begins, ends, end - first, flag))
    return pd.DataFrame(rows, columns=["Model", "From", "To", f"{result.period.title()}s", "Flag"])

from collections import defaultdict
from typing import NamedTuple

from tailrisk_core import Backtest
from tailrisk_core.backtesting.plan import Plan
from tailrisk_core.evaluation.verdicts import NOT_REJECTED, REJECTED, TOO_FEW, es_tests, var_tests
from tailrisk_ui.units import listing, percent

LOW_ES = "ES too low"

_MODELS = {
    "study": "The study's own filters, tails and vine.",
    "historical": "Historical simulation: the last window of days.",
    "filtered-historical": "The window's residuals, scaled by the study's filters.",
    "ewma": "A normal law with RiskMetrics' moving covariance.",
    "normal": "A normal law with the window's mean and covariance.",
    "garch-independent": "GARCH(1,1)-t for each market, with no dependence between them.",
    "garch-evt": "The study's filter and tails on the portfolio's own return.",
    "dcc": "GARCH(1,1)-t for each market, with Engle's dynamic correlation.",
}


def describe_model(name: str) -> str:
    return _MODELS.get(name) or f"The study, but with {name.replace('+', ' and ')}."


def describe_plan(plan: Plan) -> str:
    schedule, period = plan.schedule, plan.returns.period
    every = period if schedule.refit == 1 else f"{schedule.refit} {period}s"
    return (
        f"{schedule.last - schedule.first:,} {period}s from {plan.returns.dates[schedule.first]} "
        f"and the one after them, each forecast from a window of the {schedule.window:,} before "
        f"it, refitted every {every}."
    )


class Verdict(NamedTuple):
    outcome: str
    text: str


def _level_verdict(result: Backtest, model: str, target: int, level: int) -> Verdict:
    tests = {row["test"]: row for row in var_tests(result, model, target, level)}
    count = tests["kupiec"]
    if count["verdict"] == REJECTED:
        direction = "understated" if count["breaches"] > count["expected"] else "overstated"
        outcome, finding = REJECTED, f"risk is {direction}"
    elif tests["independence"]["verdict"] == REJECTED:
        outcome, finding = REJECTED, "breaches come in clusters"
    elif next(es_tests(result, model, target, level))["verdict"] == REJECTED:  # McNeil–Frey
        outcome, finding = LOW_ES, "VaR holds, but losses exceed ES"
    else:
        outcome = finding = count["verdict"]
    return Verdict(
        outcome,
        f"At {percent(result.study.levels[level])}: {finding} "
        f"({count['breaches']} breached, {count['expected']:.1f} expected).",
    )


def model_verdict(result: Backtest, model: str, target: int = 0) -> Verdict:
    verdicts = [_level_verdict(result, model, target, i) for i in range(len(result.study.levels))]
    outcomes = [verdict.outcome for verdict in verdicts]
    overall = min(outcomes, key=(REJECTED, LOW_ES, NOT_REJECTED, TOO_FEW).index)
    return Verdict(overall, " ".join(verdict.text for verdict in verdicts))


def fallback_warnings(result: Backtest) -> tuple[str, ...]:
    """Models that are flagged alike share a line."""
    models = defaultdict(list)
    for model, track in result.tracks.items():
        if len(flags := track.flag[track.flag != ""]):
            some = f"{len(flags):,} of {len(track.flag):,} forecasts are"
            count = "every forecast is" if len(flags) == len(track.flag) else some
            models[f"{count} flagged. First: {flags[0]}."].append(model)
    return tuple(f"{listing(names)}: {text}" for text, names in models.items())

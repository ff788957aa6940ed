from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tailrisk_core import Backtest, Study
from tailrisk_core.backtesting import Plan, unfinished_rivals
from tailrisk_core.evaluation import (
    NEEDS_RERUN,
    NOT_REJECTED,
    REJECTED,
    TOO_FEW,
    Finding,
    PairFinding,
    findings,
    overall,
    verdicts,
)
from tailrisk_core.risk import WHOLE
from tailrisk_data import date_text
from tailrisk_engine import Kind, Notice
from tailrisk_ui.backtest.names import model_in_sentence
from tailrisk_ui.units import listing, move_label, percent


def describe_plan(plan: Plan) -> str:
    schedule, period = plan.schedule, plan.returns.period
    every = period if schedule.refit == 1 else f"{schedule.refit} {period}s"
    first = date_text(plan.returns.dates[schedule.first])
    return (
        f"{schedule.last - schedule.first:,} {period}s from {first} "
        f"and the one after them, each forecast from a window of the {schedule.window:,} before "
        f"it, refitted every {every}."
    )


def describe_unfinished(study: Study, result: Backtest) -> str:
    """Empty if the result has all the study's rivals."""
    names = [model_in_sentence(x) for x in unfinished_rivals(study, result)]
    if not names:
        return ""
    return f"Left out, because not yet run to the end: {listing(names)}."


def _is_changes(result: Backtest, target: int) -> bool:
    return result.study.levels_named.get(result.targets[target]) == "changes"


def target_label(result: Backtest, target: int) -> str:
    return move_label(_is_changes(result, target)) if target else return_label(result.study)


def return_label(study: Study) -> str:
    kind = "Revalued return" if study.pnl == "exact" else "Sum of log returns"
    return f"{kind} (% of gross value)" if study.holdings else f"{kind} (%)"


def describe_test(result: Backtest, target: int = 0) -> str:
    """What the verdicts are about."""
    study, period = result.study, result.period
    if target:
        move = "change in" if _is_changes(result, target) else "log return of"
        what = f"the {move} {result.targets[target]}"
    else:
        kind = "revalued exactly" if study.pnl == "exact" else "as a weighted sum of log returns"
        what = f"the portfolio's return, {kind}"
        if study.holdings:
            what += f", in percent of its gross value of {result.value:,.0f} {study.currency}"
    text = f"Verdicts test one {period} at a time, on {what.strip()}."
    if idle := int(result.idle[:, target].sum()):
        why = "it was closed" if target else "all that is held was closed or flat"
        periods = period if idle == 1 else f"{period}s"
        text += f" Left out: {idle:,} {periods} when {why}."
    return text


class Verdict(NamedTuple):
    outcome: str
    text: str


def _finding_text(found: Finding) -> str:
    count, faults = found.count, []
    if count["verdict"] == REJECTED:
        if count["breaches"] > count["expected"]:
            faults.append("risk is understated")
        else:
            faults.append("VaR is breached too seldom" if found.low_es else "risk is overstated")
    if found.clustered:
        faults.append("breaches come in clusters")
    if found.low_es:
        faults.append("losses exceed ES")
    no_fault = "not rejected"
    if found.outcome == TOO_FEW:
        no_fault += f", but {TOO_FEW} to tell"
    return (
        f"At {percent(found.level)}: {listing(faults) or no_fault} "
        f"({count['breaches']} breached, {count['expected']:.1f} expected)."
    )


def model_verdict(result: Backtest, model: str, target: int = 0) -> Verdict:
    found = list(findings(result, model, target))
    sentences = [_finding_text(x) for x in found]
    if misses := [(x.level, x.worst) for x in found if x.worst]:
        level, (date, times) = max(misses)
        sentences.append(
            f"Worst miss: {date_text(date)}, {times:,.1f} times the one-{result.period} "
            f"{percent(level)} ES."
        )
    return Verdict(overall(found), " ".join(sentences))


def pair_names(result: Backtest, source: int, target: int) -> tuple[str, str]:
    return result.assets[source], "the portfolio" if target == WHOLE else result.assets[target]


def _count_pairs(found: Iterable[PairFinding]) -> int:
    return len({(x.source, x.target) for x in found})


def _rejected_pairs(result: Backtest, rejected: list[PairFinding]) -> str:
    clearest = min(rejected, key=lambda x: (x.p_value, -abs(x.mean - 0.5)))
    source, target = pair_names(result, clearest.source, clearest.target)
    how = "worse" if clearest.mean < 0.5 else "better"
    return (
        f"Rejected for {_count_pairs(rejected)} of {len(result.pairs)} pairs. "
        f"{'Most clearly, with' if _count_pairs(rejected) > 1 else 'With'} {source} beyond its "
        f"{percent(clearest.distress_level)} VaR, {target} fared {how} than forecast."
    )


def _overrun(result: Backtest, model: str) -> str:
    overrun = verdicts.overrun_pairs(result, model)
    source, target = pair_names(result, *min(overrun))
    more = f", and for {len(overrun) - 1} more" if len(overrun) > 1 else ""
    return f"CoVaR was breached too often for {target} given {source}{more}."


def covar_finding(result: Backtest, model: str) -> Verdict:
    """The CoVaR verdict without the word on what it judges, for a list of models."""
    found, pairs = verdicts.covar_findings(result, model), len(result.pairs)
    outcome, periods = verdicts.covar_overall(result, model), f"distress {result.period}s"
    alike = [x for x in found if x.outcome == outcome]
    if not found:
        text = "CoVaR needs two markets or more."
    elif outcome == NEEDS_RERUN:
        text = "An earlier Tailrisk stored these results without the CoVaR test. A rerun gives it."
    elif outcome == REJECTED:
        text = _rejected_pairs(result, alike) if alike else _overrun(result, model)
    elif outcome == NOT_REJECTED:
        mildest = min(x.distress_level for x in alike)
        days = [x.days for x in alike if x.distress_level == mildest]
        span = " to ".join(f"{x:,}" for x in sorted({min(days), max(days)}))
        which = f"any of the {pairs}" if len(days) == pairs else f"{len(days)} of {pairs}"
        text = f"Not rejected for {which} pairs, on {span} {periods} each at {percent(mildest)}."
        if len(days) < pairs:
            text += " The rest have too few to tell."
    else:
        text = (
            f"Too few {periods} to tell: a pair needs {verdicts.FEWEST_DISTRESS_DAYS}, and the "
            f"most is {max(x.days for x in found)}. Test a longer period or a milder level."
        )
    return Verdict(outcome, text)


def describe_covar_test(result: Backtest) -> str:
    whose = "a market's whole law on another's"
    if all(target == WHOLE for _, target in result.pairs):
        whose = "the portfolio's whole law on each market's"
    return (
        f"The verdict judges {whose} distress {result.period}s, and not only the breaches of "
        "CoVaR. It allows for the number of pairs."
    )


def covar_verdict(result: Backtest, model: str = "study") -> Verdict:
    """Over all pairs and levels."""
    outcome, text = covar_finding(result, model)
    judged = outcome in (REJECTED, NOT_REJECTED)
    return Verdict(outcome, f"{text} {describe_covar_test(result)}" if judged else text)


def fallback_notices(result: Backtest, only: Sequence[str] = ()) -> tuple[Notice, ...]:
    """Models that are flagged alike share a line."""
    models = defaultdict(list)
    for model in only or result.tracks:
        track = result.tracks[model]
        if len(flags := track.flag[track.flag != ""]):
            some = f"{len(flags):,} of {len(track.flag):,} forecasts are"
            count = "every forecast is" if len(flags) == len(track.flag) else some
            models[f"{count} flagged. First: {flags[0]}"].append(model_in_sentence(model))
    lines = (f"{listing(names)}: {text}" for text, names in models.items())
    return tuple(Notice(Kind.FLAGGED_DAYS, line[0].upper() + line[1:]) for line in lines)

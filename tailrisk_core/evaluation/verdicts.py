"""Run the statistical tests on a backtest, and say what each one means."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tailrisk_core.evaluation import covar_tests, coverage, shortfall_tests
from tailrisk_core.evaluation.record import Record
from tailrisk_core.returns.statistics import Outcome, exact_count
from tailrisk_engine.numerics import Array, holm

SIGNIFICANCE = 0.05
# A verdict asks several tests at each level, and their false alarms add up. So all but the
# count must pass this stricter mark to decide it.
DECISIVE = 0.01
# With fewer expected, even no event at all would not be rejected: e⁻³ is 5%.
FEWEST_EVENTS = 3
# On five, the mean PIT misses a correlation of 0.6 taken for 0.3 about half of the time.
FEWEST_DISTRESS_DAYS = 10

REJECTED, NOT_REJECTED, TOO_FEW = "rejected", "not rejected", "too few events"
LOW_ES, NEEDS_RERUN = "ES too low", "needs a rerun"

Row = dict[str, Any]


def _row(test: str, outcome: Outcome, breaches: Array, p: float) -> Row:
    expected = len(breaches) * p
    if outcome.p_value < SIGNIFICANCE:
        verdict = REJECTED
    else:
        verdict = (
            NOT_REJECTED
            if expected >= FEWEST_EVENTS and not math.isnan(outcome.p_value)
            else TOO_FEW
        )
    return {
        "test": test,
        "days": len(breaches),
        "breaches": int(breaches.sum()),
        "expected": expected,
        "statistic": outcome.statistic,
        "p_value": outcome.p_value,
        "verdict": verdict,
    }


def var_tests(record: Record, model: str, target: int, level: int) -> Iterator[Row]:
    breaches, p = record.breaches(model, target, level), 1 - record.study.levels[level]
    count = _row("exact-count", exact_count(breaches, p), breaches, p)
    # Kupiec's χ² rejects a true 99% model on 9.5% of years, so the exact count speaks for it.
    yield _row("kupiec", coverage.kupiec(breaches, p), breaches, p) | {"verdict": count["verdict"]}
    yield count
    yield _row("independence", coverage.independence(breaches), breaches, p)
    yield _row("clustering", coverage.clustering(breaches), breaches, p)
    yield _row("conditional-coverage", coverage.conditional_coverage(breaches, p), breaches, p)
    var = record.tracks[model].var[record.days(target), target, level]
    yield _row("dynamic-quantile", coverage.dynamic_quantile(breaches, var, p), breaches, p)
    for test, grade in (
        ("violation-ratio", coverage.violation_ratio),
        ("traffic-light", coverage.traffic_light),
    ):
        value, verdict = grade(breaches, p)
        row = _row(test, Outcome(value, math.nan), breaches, p)
        telling = row["expected"] >= FEWEST_EVENTS or (
            verdict in ("yellow", "red") and row["breaches"]
        )
        yield row | {"verdict": verdict if telling else TOO_FEW}


def _tail(record: Record, model: str, target: int, level: int) -> tuple[Array, Array, Array]:
    """Returns, VaR and ES on the days that are tested."""
    at, track = (record.days(target), target), record.tracks[model]
    return record.realised[at], track.var[at][:, level], track.es[at][:, level]


def _loss_sizes(record: Record, model: str, target: int, level: int) -> dict[str, Outcome]:
    """The tests that reject only when losses are too large for ES."""
    days, track, p = record.days(target), record.tracks[model], 1 - record.study.levels[level]
    tail, spread = _tail(record, model, target, level), track.tail_spread[days, target, level]
    return {
        "mcneil-frey": shortfall_tests.mcneil_frey(*tail, track.deviation[days, target]),
        "acerbi-szekely": shortfall_tests.acerbi_szekely(*tail, spread, p),
        "worst-miss": shortfall_tests.worst_miss(*tail, spread, p),
    }


def es_tests(record: Record, model: str, target: int, level: int) -> Iterator[Row]:
    breaches, p = record.breaches(model, target, level), 1 - record.study.levels[level]
    pit = record.tracks[model].pit[record.days(target), target]
    outcomes = _loss_sizes(record, model, target, level) | {
        "du-escanciano": shortfall_tests.du_escanciano(pit, p),
        "du-escanciano-conditional": shortfall_tests.du_escanciano_conditional(pit, p),
    }
    return (_row(test, outcome, breaches, p) for test, outcome in outcomes.items())


class Miss(NamedTuple):
    date: str
    times_es: float


@dataclass(frozen=True)
class Finding:
    """What the tests say of one model, for one target and level."""

    level: float
    count: Row
    clustered: bool
    low_es: bool
    worst: Miss | None

    @property
    def outcome(self) -> str:
        if self.count["verdict"] == REJECTED or self.clustered:
            return REJECTED
        return LOW_ES if self.low_es else str(self.count["verdict"])


def findings(record: Record, model: str, target: int = 0) -> Iterator[Finding]:
    dates = record.dates[record.days(target)]
    for i, level in enumerate(record.study.levels):
        breaches = record.breaches(model, target, i)
        times = shortfall_tests.multiples_of_es(*_tail(record, model, target, i))
        yield Finding(
            level,
            _row("exact-count", exact_count(breaches, 1 - level), breaches, 1 - level),
            coverage.clustering(breaches).p_value < DECISIVE,
            any(x.p_value < DECISIVE for x in _loss_sizes(record, model, target, i).values()),
            Miss(str(dates[times.argmax()]), float(times.max())) if (times > 0).any() else None,
        )


def overall(found: Iterable[Finding]) -> str:
    """The worst outcome at any level."""
    return min((x.outcome for x in found), key=(REJECTED, LOW_ES, NOT_REJECTED, TOO_FEW).index)


def source_test(record: Record, model: str, source: int, level: int) -> Row:
    distress, p = record.distress(model, source, level), 1 - record.study.distress_levels[level]
    return _row("source-count", exact_count(distress, p), distress, p)


def _joint_breaches(record: Record, model: str, source: int, target: int, level: int) -> Array:
    """Whether the target was beyond its CoVaR, on each day when the source was in distress."""
    beyond = record.beyond_covar(model, source, target, level)
    return np.asarray(beyond[record.distress(model, source, level, target)])


def covar_test(record: Record, model: str, source: int, target: int, level: int) -> Row:
    breaches = _joint_breaches(record, model, source, target, level)
    p = 1 - record.study.levels[level]
    return _row("covar-count", exact_count(breaches, p), breaches, p)


def _pit_verdict(days: int, p_value: float) -> str:
    if days and math.isnan(p_value):
        return NEEDS_RERUN
    if p_value < SIGNIFICANCE:
        return REJECTED
    return NOT_REJECTED if days >= FEWEST_DISTRESS_DAYS else TOO_FEW


def covar_pit_test(record: Record, model: str, source: int, target: int, level: int) -> Row:
    """Every distress day counts here, so it judges the target's whole law on those days."""
    outcome = covar_tests.mean_pit(record.distressed_pit(model, source, target, level))
    breaches = _joint_breaches(record, model, source, target, level)
    row = _row("covar-pit", outcome, breaches, 1 - record.study.levels[level])
    return row | {"verdict": _pit_verdict(len(breaches), outcome.p_value)}


class PairFinding(NamedTuple):
    source: int
    target: int
    distress_level: float
    days: int
    mean: float  # of the PIT: below ½ where the target fared worse than forecast
    p_value: float  # corrected for the number of tests

    @property
    def outcome(self) -> str:
        return _pit_verdict(self.days, self.p_value)


def covar_findings(record: Record, model: str) -> list[PairFinding]:
    """The PIT test of every pair at each distinct level of distress, corrected as one family."""
    levels = {x: i for i, x in enumerate(record.study.distress_levels)}
    pits = {
        (*pair, level): record.distressed_pit(model, *pair, i)
        for level, i in levels.items()
        for pair in record.pairs
    }
    found = [PairFinding(*x, len(w), *covar_tests.mean_pit(w)) for x, w in pits.items()]
    corrected = holm(np.array([x.p_value for x in found])).tolist()
    return [x._replace(p_value=p) for x, p in zip(found, corrected, strict=True)]


def overrun_pairs(record: Record, model: str) -> set[tuple[int, int]]:
    """Those with too many joint breaches, by the counts corrected as one family.

    A few days far beyond CoVaR hardly move the mean PIT.
    """
    cases = [(*pair, level) for pair in record.pairs for level in range(len(record.study.levels))]
    rows = [covar_test(record, model, *x) for x in cases]
    corrected = holm(np.array([row["p_value"] for row in rows]))
    return {
        (source, target)
        for (source, target, _), row, p in zip(cases, rows, corrected, strict=True)
        if p < SIGNIFICANCE and row["breaches"] > row["expected"]
    }


def covar_overall(record: Record, model: str) -> str:
    outcomes = [x.outcome for x in covar_findings(record, model)]
    if overrun_pairs(record, model):
        outcomes.append(REJECTED)
    order = (REJECTED, NOT_REJECTED, TOO_FEW)
    return (
        NEEDS_RERUN if NEEDS_RERUN in outcomes else min(outcomes, key=order.index, default=TOO_FEW)
    )


def all_tests(record: Record) -> Iterator[Row]:
    for model in record.tracks:
        for i, level in enumerate(record.study.levels):
            about = {"model": model, "level": level}
            for t, target in enumerate(record.targets):
                for row in (*var_tests(record, model, t, i), *es_tests(record, model, t, i)):
                    yield about | {"source": "", "target": target} | row
            for s in sorted({source for source, _ in record.pairs}):
                alone = {"source": record.assets[s], "target": ""}
                yield about | alone | source_test(record, model, s, i)
            for s, t in record.pairs:
                pair = {"source": record.assets[s], "target": record.targets[1 + t]}
                yield about | pair | covar_test(record, model, s, t, i)
                yield about | pair | covar_pit_test(record, model, s, t, i)

"""Run the statistical tests on a backtest, and say what each one means."""

import math
from collections.abc import Iterator
from itertools import permutations
from typing import Any

from tailrisk_core.data.statistics import Outcome, exact_count
from tailrisk_core.evaluation import coverage, shortfall_tests
from tailrisk_core.evaluation.record import Record
from tailrisk_core.numerics.arrays import Array

SIGNIFICANCE = 0.05
# With fewer expected, even no event at all would not be rejected: e⁻³ is 5%.
FEWEST_EVENTS = 3

REJECTED, NOT_REJECTED, TOO_FEW = "rejected", "not rejected", "too few events"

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
    yield _row("kupiec", coverage.kupiec(breaches, p), breaches, p)
    yield _row("independence", coverage.independence(breaches), breaches, p)
    yield _row("conditional-coverage", coverage.conditional_coverage(breaches, p), breaches, p)
    var = record.tracks[model].var[record.tested, target, level]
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


def es_tests(record: Record, model: str, target: int, level: int) -> Iterator[Row]:
    days, track = record.tested, record.tracks[model]
    breaches, p = record.breaches(model, target, level), 1 - record.study.levels[level]
    var, es, spread = (x[days, target, level] for x in (track.var, track.es, track.tail_spread))
    returns, pit = record.realised[days, target], track.pit[days, target]
    outcomes = {
        "mcneil-frey": shortfall_tests.mcneil_frey(returns, var, es, track.deviation[days, target]),
        "acerbi-szekely": shortfall_tests.acerbi_szekely(returns, var, es, spread, p),
        "du-escanciano": shortfall_tests.du_escanciano(pit, p),
        "du-escanciano-conditional": shortfall_tests.du_escanciano_conditional(pit, p),
    }
    return (_row(test, outcome, breaches, p) for test, outcome in outcomes.items())


def source_test(record: Record, model: str, source: int, level: int) -> Row:
    distress, p = record.distress(model, source, level), 1 - record.study.distress_levels[level]
    return _row("source-count", exact_count(distress, p), distress, p)


def covar_test(record: Record, model: str, source: int, target: int, level: int) -> Row:
    """Count the target's breaches of CoVaR on the days when the source was in distress."""
    breaches = record.beyond_covar(model, source, target, level)[
        record.distress(model, source, level)
    ]
    p = 1 - record.study.levels[level]
    return _row("covar-count", exact_count(breaches, p), breaches, p)


def all_tests(record: Record) -> Iterator[Row]:
    for model in record.tracks:
        for i, level in enumerate(record.study.levels):
            about = {"model": model, "level": level}
            for t, target in enumerate(record.targets):
                for row in (*var_tests(record, model, t, i), *es_tests(record, model, t, i)):
                    yield about | {"source": "", "target": target} | row
            for s, source in enumerate(record.assets if len(record.assets) > 1 else ()):
                yield about | {"source": source, "target": ""} | source_test(record, model, s, i)
            for s, t in permutations(range(len(record.assets)), 2):
                pair = {"source": record.assets[s], "target": record.assets[t]}
                yield about | pair | covar_test(record, model, s, t, i)

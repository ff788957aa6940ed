"""Run the statistical tests on a backtest, and say what each one means."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

from tailrisk_core.backtesting import coverage
from tailrisk_core.backtesting.record import Record
from tailrisk_core.data.statistics import Outcome, exact_count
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
        verdict = NOT_REJECTED if expected >= FEWEST_EVENTS else TOO_FEW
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
            for row in var_tests(record, model, 0, i):
                yield about | {"source": "", "target": record.targets[0]} | row
            for s, t in permutations(range(len(record.assets)), 2):
                pair = {"source": record.assets[s], "target": record.assets[t]}
                yield about | pair | covar_test(record, model, s, t, i)

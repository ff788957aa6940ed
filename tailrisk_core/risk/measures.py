"""A measure is a value, its error, and what it rests on. VaR and ES are the first two."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from tailrisk_engine import Kind, Notice
from tailrisk_engine.numerics import BATCHES, Array, batch_error, tail_risk

FEWEST_TAIL_SCENARIOS = 10
NOISY_ES = 0.05  # as a share of it


class Basis(StrEnum):
    """Which part of the forecast's joint law a measure is read from."""

    SCENARIOS = "scenarios"
    GIVEN = "scenarios given the distress"
    PAIR = "the pair's copula"
    PORTFOLIO_PAIR = "a copula of the market and the portfolio"


class Measure(NamedTuple):
    """A positive loss, with the levels along the last axis."""

    value: Array
    error: Array  # the simulation's standard error, or NaN where it is not known
    rests_on: Basis


def var_and_es(
    scenarios: Array, levels: Sequence[float], rests_on: Basis = Basis.SCENARIOS
) -> tuple[Measure, Measure]:
    """Of one series. Its independent batches give the errors."""
    whole, batches = (tail_risk(x, levels) for x in (scenarios, scenarios.reshape(BATCHES, -1)))
    return (
        Measure(whole.var, batch_error(batches.var), rests_on),
        Measure(whole.es, batch_error(batches.es), rests_on),
    )


def few_scenarios(scenarios: int, levels: Sequence[float]) -> tuple[Notice, ...]:
    return tuple(
        Notice(
            Kind.FEW_SCENARIOS,
            f"only {(1 - level) * scenarios:.1f} scenarios lie beyond the {level * 100:g}% VaR, "
            "so its ES is unreliable",
        )
        for level in levels
        if (1 - level) * scenarios < FEWEST_TAIL_SCENARIOS - 1e-9
    )

"""The stress that is shown: the study's own, or else a usual one that fits the study."""

from dataclasses import dataclass
from functools import cached_property
from math import copysign
from typing import NamedTuple

import numpy as np

from tailrisk_core import Fit, TailriskError
from tailrisk_core.analysis import RANGE, Shock, StressTest, Tomorrow, shockable
from tailrisk_core.study import USUAL_STRESS, parse_stress
from tailrisk_data import FEAR
from tailrisk_engine import Kind, Notice, Severity

_INDEX, _INDEX_FUND = "SP500", "SPY"
_RECENT = 1000  # the periods whose standard deviation sizes a usual fall
_DEVIATIONS = 4  # of a usual fall; about 5% in a day for a stock index


class Move(NamedTuple):
    """One item of a stress, as a person would put it."""

    market: str
    rises: bool
    to_quantile: bool
    size: float  # a log return or a change; or else the percentage of periods that go further

    @classmethod
    def of(cls, item: str) -> "Move":
        name, is_quantile, number = parse_stress(item)
        if is_quantile:
            return cls(name, number > 0.5, True, round(100 * min(number, 1 - number), 8))
        return cls(name, copysign(1, number) < 0, False, abs(number))

    @property
    def item(self) -> str:
        if self.to_quantile:
            return f"{self.market}=q{1 - self.size / 100 if self.rises else self.size / 100:.10g}"
        return f"{self.market}={'-' if self.rises else ''}{self.size:.10g}"


class Scenario(NamedTuple):
    moves: tuple[Move, ...]
    days: int = 1


def is_level(fit: Fit, name: str) -> bool:
    """Whether a market or a signal moves in its own unit, and not in percent."""
    quotes = fit.returns.quotes
    return name in (quotes.changes if quotes else fit.returns.changes)


def usual_move(fit: Fit, name: str) -> Move:
    """A bad period for this series, as a round number."""
    returns = fit.returns
    if name in returns.names:
        column = returns.names.index(name)
        size = _DEVIATIONS * returns.values[returns.own_rows(column), column][-_RECENT:].std()
        return Move(name, name == FEAR, False, float(f"{size:.1g}"))
    if name in (_INDEX, FEAR):
        return Move(name, name == FEAR, False, 40 if name == FEAR else 5)
    return Move.of(f"{name}={USUAL_STRESS}")


def _by_risk(fit: Fit) -> list[str]:
    """The markets that are held, by exposure times standard deviation."""
    names = fit.returns.names
    sizes = np.abs(fit.book.exposures(len(names))) * fit.returns.values.std(axis=0)
    return [names[i] for i in np.argsort(-sizes, kind="stable") if sizes[i]]


def usual_scenarios(fit: Fit) -> list[Scenario]:
    """The first is the one that a page opens on."""
    names, held = shockable(fit.returns), _by_risk(fit)
    largest = next((x for x in held if x in fit.returns.assets), names[0])
    lead = next((x for x in (_INDEX, _INDEX_FUND) if x in names), largest)
    fall, rare = usual_move(fit, lead), Move.of(f"{lead}={USUAL_STRESS}")
    # A fitted vine may refuse a fixed fall in a calm spell, but never this quantile.
    found = [
        Scenario((x,)) for x in ((fall, rare) if fit.study.copula == "moving" else (rare, fall))
    ]
    found.append(Scenario((fall._replace(size=2 * fall.size),)))
    found.append(Scenario((fall._replace(size=4 * fall.size),), 10))
    if FEAR in names and lead != FEAR:
        fear = usual_move(fit, FEAR)
        found += [Scenario((fear,)), Scenario((fall, fear))]
    rates = [x for x in held if x not in fit.returns.chosen]
    found += [Scenario((usual_move(fit, x),)) for x in (largest, *rates[:2])]
    found += [Scenario((usual_move(fit, x)._replace(rises=True),)) for x in fit.returns.changes[:1]]
    found.append(Scenario((fall._replace(rises=not fall.rises),)))
    return list(dict.fromkeys(found))


@dataclass(frozen=True, eq=False)
class Stress:
    """A fit's stress with all its answers. Views are functions of it."""

    fit: Fit

    @property
    def period(self) -> str:
        return self.fit.period

    @cached_property
    def left_out(self) -> list[str]:
        """What the study's stress names, but the study no longer has."""
        names = shockable(self.fit.returns)
        return [x.market for x in map(Move.of, self.fit.study.stress) if x.market not in names]

    @cached_property
    def scenario(self) -> Scenario:
        study = self.fit.study
        own = tuple(x for x in map(Move.of, study.stress) if x.market not in self.left_out)
        return Scenario(own or usual_scenarios(self.fit)[0].moves, study.stress_days)

    @cached_property
    def test(self) -> StressTest:
        if self.fit.study.stress and not self.left_out:
            return StressTest(self.fit.tomorrow)
        study = self.fit.study.replace(stress=[x.item for x in self.scenario.moves])
        return StressTest(Tomorrow(study, self.fit.returns))

    @property
    def shock(self) -> Shock:
        return self.test.shock

    @cached_property
    def refusal(self) -> str:
        """Why the model has no answer, if it has none."""
        try:
            _ = self.test.scenarios
        except TailriskError as error:
            return str(error)
        return ""

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Those of the model's answer, beyond the fit's own."""
        if self.refusal:
            return ()
        low, high = np.quantile(self.test.money, RANGE)
        mean = self.test.money.mean()
        if not round(low) <= round(mean) <= round(high):
            text = (
                "A few wild scenarios carry the model's mean outside its own range, so do not use "
                "it. The beta and the real precedents do not rest on them"
            )
        elif abs(mean) > 10 * self.fit.book.value:
            text = "The model's answer is over ten times the book's value, so do not use it"
        else:
            return self.test.notices
        return (Notice(Kind.RARE_STRESS, text, (), Severity.GRAVE), *self.test.notices)

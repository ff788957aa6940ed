"""A study's two models. History describes all its rows, and the forecast gives every loss."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from tailrisk_core.chain import Chain
from tailrisk_core.dependence.joint import Dependence, fit_dependence, on_common_days
from tailrisk_core.dependence.lagged import Lagged, lagged_dependence
from tailrisk_core.dependence.law import JointLaw
from tailrisk_core.dependence.tail_matrix import Implied, TailMatrix, tail_matrix
from tailrisk_core.margins.margin import Margin, tail_notices
from tailrisk_core.margins.pooling import Followed
from tailrisk_core.planning.schedule import tomorrows_rows
from tailrisk_core.planning.work import check_work, tomorrows_draws
from tailrisk_core.portfolio.book import Book
from tailrisk_core.portfolio.positions import book_of
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import Forecast
from tailrisk_core.risk.horizon import Paths
from tailrisk_core.study import Study
from tailrisk_data import positions
from tailrisk_engine import Kind, Notice, TailriskError
from tailrisk_engine.copulas import Vine
from tailrisk_engine.numerics import Array


@dataclass(frozen=True, eq=False)
class FittedModel(ABC):
    """Each stage is computed when first read, and shared with studies that agree on it."""

    name: ClassVar[str]
    study: Study
    returns: Returns

    @property
    @abstractmethod
    def rows(self) -> Returns:
        """Those that it is fitted to."""

    @property
    @abstractmethod
    def law(self) -> JointLaw: ...

    @property
    @abstractmethod
    def uniforms(self) -> Array:
        """What the law was fitted to, as (markets, days)."""

    @property
    def assets(self) -> tuple[str, ...]:
        return self.returns.names

    @property
    def period(self) -> str:
        return self.returns.period

    @cached_property
    def chain(self) -> Chain:
        check_work(self.study, self.returns)
        return Chain.of(self.study, self.returns.names)

    def margin(self, name: str) -> Margin:
        """One of `margins`, without fitting the others."""
        return self.chain.margin(self.rows, self.returns.names.index(name))

    @cached_property
    def margins(self) -> dict[str, Margin]:
        return {name: self.margin(name) for name in self.assets}

    @property
    def moves(self) -> bool:
        """Whether its law is that of one day, and so need not match the rows behind it."""
        return False

    @property
    def vine(self) -> Vine:
        return self.law.vine

    @property
    def tail_dependence(self) -> Implied:
        """λ(q) of every pair, at the study's `crash_share`."""
        return self.law.tail_dependence(self.study.crash_share)

    @cached_property
    def tail_matrix(self) -> TailMatrix:
        """The same, beside what the rows that it was fitted to show."""
        return tail_matrix(self.tail_dependence, self.uniforms, self.study.crash_share)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Of its fits."""
        return tuple(x for m in self.margins.values() for x in (*m.notices, *tail_notices(m)))


@dataclass(frozen=True, eq=False)
class History(FittedModel):
    """Its vine holds still, and has the study's shift. It forecasts nothing."""

    name = "history"
    markets: tuple[str, ...] = ()  # that its vine joins, unless that is all

    @property
    def assets(self) -> tuple[str, ...]:
        return self.markets or self.returns.names

    @property
    def rows(self) -> Returns:
        return self.returns

    @cached_property
    def chain(self) -> Chain:
        """Estimates that describe are plain maximum likelihood."""
        self.check_work()
        return Chain.of(self.study, self.returns.names).without_priors()

    def among(self, markets: Sequence[str]) -> "History":
        if set(markets) == set(self.assets):
            return self
        kept = {x: [y for y in getattr(self.study, x) if y in markets] for x in ("order", "shift")}
        return History(self.study.replace(**kept), self.returns, tuple(markets))

    def check_work(self, fits: int = 1, **changes: Any) -> None:
        check_work(self.study, self.returns, fits, self.assets, copula="vine", **changes)

    def variant(self, **changes: Any) -> Dependence:
        """Another vine on the same margins. The changes are to its spec."""
        if len(self.assets) == 1:
            raise TailriskError("Dependence needs two markets or more.")
        self.check_work(**changes)
        still: dict[str, Any] = {"dynamic": False, "days": None}
        spec = replace(self.study.vine_spec(self.assets), **still | changes)
        earlier = positions(self.study.shift, self.assets, "shift")
        return fit_dependence(tuple(self.margins.values()), spec, earlier)

    @cached_property
    def dependence(self) -> Dependence:
        return self.variant()

    @property
    def law(self) -> JointLaw:
        return self.dependence.still_law()

    @property
    def uniforms(self) -> Array:
        return self.dependence.uniforms

    @cached_property
    def lagged(self) -> Lagged:
        self.check_work()
        carried = self.study.align == "carry-forward"
        return lagged_dependence(self.returns, self.study.crash_share, carried)


def later_trees(study: Study, count: int) -> str:
    """What the trees are whose families are not chosen."""
    last = study.truncation or count
    if last == study.chosen_trees(count):
        return "independent"
    return f"Gaussian up to tree {last} and then independent" if last < count - 1 else "Gaussian"


@lru_cache(maxsize=8)
def _next_day(chain: Chain, window: Returns, history: Returns, draws: int, seed: int) -> Forecast:
    return chain.fit(window, draws, seed)(history).on_calendar(history)


@dataclass(frozen=True, eq=False)
class Tomorrow(FittedModel):
    """The forecast, built as a backtest builds each of its days."""

    name = "forecast"

    @cached_property
    def _window(self) -> slice:
        return tomorrows_rows(self.study, self.returns)

    @cached_property
    def rows(self) -> Returns:
        return self.returns[self._window]

    @cached_property
    def followed(self) -> Returns:
        """Its `rows` and those since, through which volatility is followed."""
        return self.returns[self._window.start :]

    @property
    def is_history(self) -> bool:
        """Whether the two models are one fit, as under `classic`."""
        study = self.study
        differs = study.dynamic or study.vine_window or study.shift or study.pooling
        is_plain = study.copula == "vine" and self.chain == self.chain.without_priors()
        return len(self.rows) == len(self.returns) and is_plain and not differs

    @property
    def moves(self) -> bool:
        return self.study.copula == "moving" or self.study.dynamic

    def own_margin(self, name: str) -> Margin | None:
        """None where it is history's: of the same rows, and with no prior on its tails."""
        spec = self.study.for_asset(name).tail_spec()
        is_own = len(self.rows) < len(self.returns) or (spec and spec.prior)
        return self.margin(name) if is_own else None

    @cached_property
    def book(self) -> Book:
        return book_of(self.study, self.returns)

    @cached_property
    def next_day(self) -> Forecast:
        draws = tomorrows_draws(self.study, len(self.assets))
        return _next_day(self.chain, self.rows, self.followed, draws, self.study.seed)

    @property
    def law(self) -> JointLaw:
        return self.next_day.law

    @cached_property
    def uniforms(self) -> Array:
        uniforms = on_common_days([x.by_row(x.uniforms) for x in self.margins.values()])
        days = self.study.vine_window if self.study.copula == "vine" else None
        return np.ascontiguousarray(uniforms[:, -days:]) if days else uniforms

    def volatility(self, name: str) -> float:
        """Of one market's next return. Without pooling, no other is fitted."""
        margin, calendar = self.margin(name), self.returns.calendar
        fitted, usual = margin.filter, margin.course(self.followed).next_day.volatility
        if fitted.raw_centre is not None:
            usual = fitted.next_volatility
        elif self.study.pooling:
            every = Followed(tuple(self.margins.values()), self.followed, self.study.pooling)
            usual *= float(every.factors(-1)[fitted.column, 0])
        return usual * float(np.sqrt(calendar.spans[-1, fitted.column])) if calendar else usual

    @cached_property
    def paths(self) -> Paths:
        own_days = self.followed.own_days
        filters = [x.filter.advanced(own_days(x.filter.column)) for x in self.margins.values()]
        return Paths(self.next_day, filters, self.followed, self.study.seed)

    @cached_property
    def scenarios(self) -> Array:
        """The markets' returns over the study's horizon, as (markets, scenarios)."""
        horizon = self.study.horizon
        return self.paths.over(horizon) if horizon > 1 else self.next_day.scenarios

    @property
    def notices(self) -> tuple[Notice, ...]:
        own = (*self.next_day.notices, *self.study.idle_notices)
        return tuple(dict.fromkeys((*own, *super().notices)))

    @property
    def vine_notices(self) -> tuple[Notice, ...]:
        """They bear on whatever is drawn from the vine given a market."""
        study, count = self.study, len(self.assets)
        if study.copula == "moving" or not study.chosen_trees(count):
            return ()
        recent = ""
        if study.vine_window:
            recent = f" and it rests on the latest {study.vine_window:,} {self.period}s,"
        text = (
            f"This vine's later trees are {later_trees(study, count)},{recent} so it can "
            "understate how far markets fall together"
        )
        return (Notice(Kind.SIMPLIFIED_VINE, text),)

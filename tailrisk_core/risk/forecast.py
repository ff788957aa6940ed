"""The one forecast interface: every model turns a window into joint scenarios for the next day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from tailrisk_core.dependence.law import Independent, JointLaw, PairLaw
from tailrisk_core.margins.margin import fallback
from tailrisk_core.margins.pooling import Followed
from tailrisk_core.portfolio.book import Book
from tailrisk_core.returns.aligned import Returns
from tailrisk_engine import Notice
from tailrisk_engine.numerics import Array


class ShockLaw(Protocol):
    def quantile(self, p: Array) -> Array: ...

    def cdf(self, z: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Shocks:
    """The joint law of standardised returns. It stays the same from one refit to the next.

    `draws` is (assets, scenarios). The laws and pairs reach further into the tails than draws can.
    """

    draws: Array
    laws: Sequence[ShockLaw]
    joint: PairLaw
    lasting: "Shocks | None" = None  # the same margins, where the draws change from day to day
    # Measures of the shocks alone, which every day until the next refit can share.
    memo: dict[object, Array] = field(default_factory=dict, repr=False)

    @property
    def alone(self) -> "Shocks":
        """For measures of one market."""
        return self.lasting or self


def residuals_at(laws: Sequence[ShockLaw], uniforms: Array) -> Array:
    return np.array([law.quantile(u) for law, u in zip(laws, uniforms, strict=True)])


def evenly_drawn(laws: Sequence[ShockLaw], draws: int) -> Shocks:
    """Each market by itself, at evenly spaced probabilities."""
    even = (np.arange(draws) + 0.5) / draws
    return Shocks(np.array([law.quantile(even) for law in laws]), laws, Independent(len(laws)))


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each asset's next return is `mean + volatility × shock`. A notice marks a fallback."""

    mean: Array
    volatility: Array
    shocks: Shocks
    notices: tuple[Notice, ...] = ()
    own_portfolio: Callable[[Book], Array] | None = None  # from a model of the portfolio itself
    pooled: Array | float = 1.0  # what pooling has multiplied each volatility by

    @property
    def law(self) -> JointLaw:
        """The study's own model has one. A simple rival has only its pairs."""
        assert isinstance(self.shocks.joint, JointLaw)
        return self.shocks.joint

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(notice.text for notice in self.notices)

    @cached_property
    def scenarios(self) -> Array:
        """Returns as (assets, scenarios)."""
        return self.returns_of(self.shocks.draws)

    def returns_of(self, shocks: Array) -> Array:
        return np.asarray(self.mean[:, None] + self.volatility[:, None] * shocks)

    def portfolio(self, book: Book) -> Array:
        if self.own_portfolio:
            return self.own_portfolio(book)
        return book.result_of_shocks(self.mean, self.volatility, self.shocks.draws)

    def on_calendar(self, history: Returns) -> "Forecast":
        """For the very day after `history`, on which a market may be closed or reopen."""
        if history.calendar is None:
            return self
        spans = history.calendar.spans[-1]
        return replace(self, mean=self.mean * (spans > 0), volatility=self.volatility * spans**0.5)


def filtered_forecast(followed: Followed, shocks: Shocks) -> Forecast:
    """Scale the shocks by each filter's μ and σ for the next day."""
    margins, days = followed.margins, [course.next_day for course in followed.courses]
    notices = [notice for margin in margins for notice in margin.notices]
    notices += [
        fallback(margin.name, day.warning)
        for margin, day in zip(margins, days, strict=True)
        if day.warning
    ]
    means, volatilities = np.array([(day.mean, day.volatility) for day in days]).T
    pooled = followed.factors(-1)[:, 0]
    return Forecast(means, volatilities * pooled, shocks, tuple(notices), pooled=pooled)


# Takes the window's rows and any since, and forecasts a usual day after them.
Forecaster = Callable[[Returns], Forecast]


class Model(Protocol):
    """A frozen dataclass, `stored_as` for the keys of its stored results."""

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster: ...

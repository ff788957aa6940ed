"""A study fitted to all its rows, with its forecast for the next day."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from tailrisk_core.dependence.handover import to_pyvinecopulib
from tailrisk_core.dependence.joint import Dependence, fit_dependence
from tailrisk_core.dependence.lagged import Lagged, lagged_dependence
from tailrisk_core.dependence.tables import edge_table, tail_table, time_variation_table
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_core.margins.handover import to_arch
from tailrisk_core.margins.margin import Margin, fit_margin, tail_warnings
from tailrisk_core.portfolio import replay
from tailrisk_core.portfolio.allocation import Allocation
from tailrisk_core.portfolio.book import Book
from tailrisk_core.portfolio.positions import NO_PORTFOLIO, book_of, has_portfolio
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.risk import decisions, spillover
from tailrisk_core.risk.chosen_pairs import Pairs
from tailrisk_core.risk.covar import Definition
from tailrisk_core.risk.forecast import Forecast
from tailrisk_core.risk.horizon import horizon_scenarios
from tailrisk_core.risk.measures import thin_tail_warnings
from tailrisk_core.risk.schedule import tomorrows_rows
from tailrisk_core.risk.stress import stress_chances, stressed
from tailrisk_core.risk.vine_model import VineModel
from tailrisk_core.risk.work import advice, fit_work, vine_seconds
from tailrisk_core.study import Study
from tailrisk_core.study.forecast import MOST_FOR_ALL_PAIRS
from tailrisk_core.study.portfolio import USUAL_STRESS
from tailrisk_data.settings.base import positions
from tailrisk_engine.errors import NoPortfolioError, TailriskError
from tailrisk_engine.limits import FIT_WORK
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.specs import CLASSIC_FAMILIES

_VALUES_PER_FORECAST = 400_000  # a single forecast can afford more draws than a backtest day
LARGE_BOOK = MOST_FOR_ALL_PAIRS  # with more markets, a view takes this many, or a pair on request


@lru_cache(maxsize=8)
def _next_day(
    model: VineModel, window: Returns, history: Returns, draws: int, seed: int
) -> Forecast:
    return model.fit(window, draws, seed)(history).on_calendar(history)


@dataclass(frozen=True, eq=False)
class Fit:
    """Each stage is computed when first read, and shared with studies that agree on it."""

    study: Study
    returns: Returns

    @property
    def assets(self) -> tuple[str, ...]:
        return self.returns.names

    @cached_property
    def book(self) -> Book:
        return book_of(self.study, self.returns)

    @property
    def has_portfolio(self) -> bool:
        return has_portfolio(self.returns)

    @property
    def weights(self) -> tuple[float, ...]:
        """For each market, currencies among them, the share of the value that moves with it."""
        return tuple(self.book.exposures(len(self.assets)).tolist())

    @property
    def is_large(self) -> bool:
        return len(self.assets) > LARGE_BOOK

    @property
    def is_abridged(self) -> bool:
        """Whether commands and reports, like pages, keep to the largest risks."""
        return self.is_large and self.study.method != "classic"

    @cached_property
    def ranked(self) -> tuple[str, ...]:
        """A large book's markets by exposure times standard deviation, which needs no fit."""
        if not self.is_large:
            return self.assets
        sizes = np.nanstd(self.returns.values, axis=0)
        with suppress(TailriskError):  # there is no book
            sizes = sizes * np.abs(self.weights)
        return tuple(self.assets[i] for i in np.argsort(-sizes, kind="stable"))

    @property
    def largest(self) -> tuple[str, ...]:
        """The markets that a view of several takes: all, or a large book's largest risks."""
        return self.ranked[:LARGE_BOOK]

    @property
    def reported(self) -> tuple[str, ...]:
        """Those that a command or a report takes one by one, or pair by pair."""
        return self.largest if self.is_abridged else self.assets

    def positions(self, names: Iterable[str]) -> list[int]:
        return [self.assets.index(name) for name in names]

    def _pairs(self, named: Iterable[Sequence[str]]) -> Pairs:
        return tuple((self.assets.index(s), self.assets.index(t)) for s, t in named)

    def among(self, names: Sequence[str]) -> "Fit":
        """For views of the dependence among some markets alone. It forecasts nothing."""
        if set(names) == set(self.assets):
            return self
        kept = {x: [y for y in getattr(self.study, x) if y in names] for x in ("order", "shift")}
        return _Part(self.study.replace(**kept), self.returns, self, tuple(names))

    @property
    def period(self) -> str:
        return self.returns.period

    @property
    def draws(self) -> int:
        return max(self.study.draws, _VALUES_PER_FORECAST // max(len(self.assets), 4))

    def seconds(self) -> float:
        return vine_seconds(self.study, len(self.assets), len(self.basis), self.draws)

    def check_work(self, fits: int = 1, **changes: Any) -> None:
        """Refuse what is beyond the administrator's limit. No queue holds a page's own fits."""

        def work(study: Study) -> float:
            draws = Fit(study, self.returns).draws
            return fits * fit_work(study, self.assets, len(self.returns), draws)

        if work(study := self.study.model_copy(update=changes)) > FIT_WORK.value:
            smaller = advice(study, work, "fewer dates or fewer markets")
            FIT_WORK.check_work("This view", work(study), smaller)

    @cached_property
    def model(self) -> VineModel:
        self.check_work()
        return VineModel.of(self.study, self.assets)

    def margin(self, name: str) -> Margin:
        """One of `margins`, without fitting the others."""
        column = self.assets.index(name)
        return fit_margin(self.returns, column, *self.model.margin_specs[column])

    @cached_property
    def margins(self) -> dict[str, Margin]:
        return {margin.name: margin for margin in self.model.margins(self.returns)}

    @cached_property
    def dependence(self) -> Dependence | None:
        spec = replace(self.study.vine_spec(self.assets), days=None)
        return replace(self.model, vine=spec).dependence(self.returns)

    def view(self, **changes: Any) -> Dependence:
        """The vine that is shown: static, and with the study's shift. It forecasts nothing."""
        if len(self.assets) == 1:
            raise TailriskError("Dependence needs two markets or more.")
        self.check_work(**changes)
        shown: dict[str, Any] = {"dynamic": False, "days": None} | changes
        spec = replace(self.study.vine_spec(self.assets), **shown)
        earlier = positions(self.study.shift, self.assets, "shift")
        return fit_dependence(tuple(self.margins.values()), spec, earlier)

    @cached_property
    def tail_dependence(self) -> pd.DataFrame:
        """λ(q) of each pair and tail at the study's `crash_share`: the model's, and the data's."""
        if len(self.assets) == 1:
            return pd.DataFrame()
        return tail_table(tail_matrix(self.view(), self.study.crash_share), self.assets)

    @cached_property
    def lagged(self) -> Lagged:
        self.check_work()
        carried = self.study.align == "carry-forward"
        return lagged_dependence(self.returns, self.study.crash_share, carried)

    @cached_property
    def lagged_dependence(self) -> pd.DataFrame:
        """The `share` of a source's worst days that one of the target's follows, `lag` days later.

        `p_value` is corrected for the number of pairs and lags.
        """
        return self.lagged.table.copy()

    @cached_property
    def basis(self) -> Returns:
        """The rows that tomorrow's model is fitted to. `margins` and the views describe all."""
        return self.returns[tomorrows_rows(self.study, self.returns)]

    @cached_property
    def _since_basis(self) -> Returns:
        return self.returns[tomorrows_rows(self.study, self.returns).start :]

    @cached_property
    def next_day(self) -> Forecast:
        return _next_day(self.model, self.basis, self._since_basis, self.draws, self.study.seed)

    @cached_property
    def portfolio_scenarios(self) -> Array:
        return self.next_day.portfolio(self.book)

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """The portfolio's VaR and ES at each level, with their Monte Carlo standard errors."""
        return decisions.risk_table(self.portfolio_scenarios, self.study.levels)

    @cached_property
    def horizon_scenarios(self) -> Array:
        return self._over_horizon()

    def _over_horizon(self, first_day: Array | None = None) -> Array:
        filters, study = [margin.filter for margin in self.model.margins(self.basis)], self.study
        return horizon_scenarios(
            self.next_day, filters, self._since_basis, study.horizon, study.seed, first_day
        )

    @cached_property
    def portfolio(self) -> pd.DataFrame:
        """VaR and ES over the study's horizon, in percent and in money."""
        return decisions.with_money(self.horizon_scenarios, self.book, self.study.levels)

    @cached_property
    def what_if(self) -> pd.DataFrame:
        """VaR and ES over the horizon, at the highest level, with each position closed in turn."""
        return decisions.what_if(self.horizon_scenarios, self.book, self.study.levels[-1])

    @cached_property
    def replay(self) -> pd.DataFrame:
        """Today's book in each named crisis that the data cover."""
        return replay.crises(self.book, self.returns)

    @cached_property
    def worst_days(self) -> pd.DataFrame:
        return replay.worst_days(self.book, self.returns)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """Marginal expected shortfall, and each asset's part in ES, at the highest level."""
        level = self.study.levels[-1]
        return decisions.contributions(self.horizon_scenarios, self.assets, self.book, level)

    @cached_property
    def best_weights(self) -> pd.DataFrame:
        """For the study's objective, bounds and horizon."""
        return decisions.best_weights(
            self.horizon_scenarios, self.returns.assets, self.book, Allocation.of(self.study)
        )

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """The next day's risk with one copula family on every edge."""
        self.check_work(len(CLASSIC_FAMILIES), families=CLASSIC_FAMILIES)
        fits = {
            name: Fit(self.study.replace(families=name), self.returns) for name in CLASSIC_FAMILIES
        }
        return pd.concat(
            [x.forecast.assign(family=name) for name, x in fits.items()], ignore_index=True
        )

    def portfolio_covar(
        self, definition: Definition = "beyond", sources: Sequence[str] = ()
    ) -> pd.DataFrame:
        """With each of `sources` in distress, or else each market."""
        chosen = self.positions(sources or self.assets)
        return spillover.portfolio_covar(
            self.next_day, self.assets, self.book, self.study, definition, chosen
        )

    def portfolio_covar_by_pairs(self) -> pd.DataFrame:
        """Beyond each market's VaR, as a backtest has it. It draws nothing more from the vine."""
        levels = self.study.distress_levels, self.study.levels
        return spillover.portfolio_by_pairs(self.next_day, self.assets, self.book, *levels).copy()

    def vine_covar(
        self, level: float, definition: Definition = "beyond", pairs: Sequence[Sequence[str]] = ()
    ) -> pd.DataFrame:
        """Of these sources and targets, or else of every pair."""
        chosen = self._pairs(pairs or permutations(self.assets, 2))
        self.check_work(len({source for source, _ in chosen}) // 4 + 1)
        return spillover.vine_covar(
            self.next_day, self.assets, self.study, level, definition, chosen
        )

    def covar_of(self, pairs: Iterable[Sequence[str]]) -> pd.DataFrame:
        """The rows of `covar` for these sources and targets. No other pair is fitted."""
        return spillover.pair_covar(self.next_day, self.assets, self.study, self._pairs(pairs))

    def by_target(self, scenarios: Array) -> dict[str, Array]:
        name = "portfolio" if "portfolio" not in self.assets else "whole portfolio"
        return dict(zip((name, *self.assets), self.book.with_markets(scenarios), strict=True))

    def with_a_stress(self) -> "Fit":
        """With the study's own, or else a usual one on the first market of `ranked`."""
        stress = self.study.stress or [f"{self.ranked[0]}={USUAL_STRESS}"]
        return Fit(self.study.replace(stress=stress), self.returns)

    @cached_property
    def _stress_chances(self) -> dict[int, float]:
        return stress_chances(self.next_day, self.assets, self.study.stress, self.returns.changes)

    @cached_property
    def stress_scenarios(self) -> dict[str, Array]:
        """Of the portfolio and each other market, over a horizon that begins with the stress."""
        first_day = stressed(self.next_day, self._stress_chances, self.assets, self.study.seed)
        found = self.by_target(self._over_horizon(first_day))
        return {
            x: found[x] for x in found if x not in [self.assets[i] for i in self._stress_chances]
        }

    @cached_property
    def stress(self) -> pd.DataFrame:
        by_pair = spillover.by_pair_copula(
            self.next_day, self.assets, self._stress_chances, self.study,
            self.positions(self.reported),
        )  # fmt: skip
        usual = self.by_target(self.horizon_scenarios)
        return spillover.stress_table(usual, self.stress_scenarios, by_pair, self.study)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The vine, one row an edge. Above the first tree, τ and λ are conditional."""
        return edge_table(self.view().vine, self.assets) if len(self.assets) > 1 else pd.DataFrame()

    @cached_property
    def time_variation(self) -> pd.DataFrame:
        """The AIC of each of `edges`, held still and moving by the study's `dynamics`."""
        if len(self.assets) == 1:
            return pd.DataFrame()
        self.check_work(dynamic=True)
        return time_variation_table(self.view(), self.study.dynamics, self.assets)

    def to_pyvinecopulib(self) -> Any:
        """The vine of `edges` as a `Vinecop`, whose variables are `assets`, counted from 1."""
        return to_pyvinecopulib(self.view(dynamic=self.study.dynamic).vine, self.assets)

    def to_arch(self) -> dict[str, Any]:
        """Each market's filter as an arch result that is fixed at our estimates."""
        return {name: to_arch(x.filter, self.returns) for name, x in self.margins.items()}

    @cached_property
    def covar(self) -> pd.DataFrame:
        """Every ordered pair in both definitions."""
        return self.covar_of(permutations(self.assets, 2))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.returns.warnings, *self.next_day.warnings]
        for margin in self.model.margins(self.basis):
            found += tail_warnings(margin)
        if not self.has_portfolio:
            return (*found, NO_PORTFOLIO)
        found += thin_tail_warnings(len(self.portfolio_scenarios), self.study.levels)
        levels, horizon = self.study.levels, self.study.horizon
        found += decisions.risk_warnings(
            self.next_day.scenarios, self.book, levels, f"one {self.period}"
        )
        with suppress(TailriskError):  # whatever shows the horizon says so itself
            if horizon > 1:
                span = f"{horizon} {self.period}s"
                found += decisions.risk_warnings(self.horizon_scenarios, self.book, levels, span)
        return tuple(found)


@dataclass(frozen=True, eq=False)
class _Part(Fit):
    whole: Fit
    chosen: tuple[str, ...]

    @property
    def assets(self) -> tuple[str, ...]:
        return self.chosen

    @cached_property
    def margins(self) -> dict[str, Margin]:
        return {name: self.whole.margin(name) for name in self.chosen}


def fit(study: Study, prices: pd.DataFrame | None = None) -> Fit:
    """Fit a study to its own sources, or to `prices`: one column an asset, indexed by date."""
    returns = study_returns(study, prices)
    with suppress(NoPortfolioError):
        book_of(study, returns)  # refuse now what the lazy stages would refuse later
    VineModel.of(study, returns.names)
    positions(study.shift, returns.names, "shift")
    return Fit(study, returns)

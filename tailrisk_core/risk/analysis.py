"""A study fitted to all its rows, with its forecast for the next day."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import pandas as pd

from tailrisk_core.data.alignment import study_returns
from tailrisk_core.data.returns import Returns
from tailrisk_core.dependence.joint import Dependence, fit_dependence
from tailrisk_core.dependence.tables import edge_table, tail_table
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_core.errors import TailriskError
from tailrisk_core.limits import FIT_WORK
from tailrisk_core.margins.margin import Margin, tail_warnings
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk import decisions, spillover
from tailrisk_core.risk.allocation import Allocation
from tailrisk_core.risk.book import Book
from tailrisk_core.risk.covar import Definition
from tailrisk_core.risk.forecast import Forecast
from tailrisk_core.risk.horizon import horizon_scenarios
from tailrisk_core.risk.measures import thin_tail_warnings
from tailrisk_core.risk.stress import stress_chances, stressed
from tailrisk_core.risk.vine_model import VineModel
from tailrisk_core.risk.work import advice, fit_work
from tailrisk_core.study import Study
from tailrisk_core.study.base import positions
from tailrisk_core.study.portfolio import USUAL_STRESS
from tailrisk_core.study.specs import CLASSIC_FAMILIES

_VALUES_PER_FORECAST = 400_000  # a single forecast can afford more draws than a backtest day


@lru_cache(maxsize=8)
def _next_day(model: VineModel, returns: Returns, draws: int, seed: int) -> Forecast:
    return model.fit(returns, draws, seed)(returns.values)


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
        return Book.of(self.study, self.assets)

    @property
    def weights(self) -> tuple[float, ...]:
        return self.book.weights

    @property
    def draws(self) -> int:
        return max(self.study.draws, _VALUES_PER_FORECAST // max(len(self.assets), 4))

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

    @cached_property
    def margins(self) -> dict[str, Margin]:
        return {margin.name: margin for margin in self.model.margins(self.returns)}

    @cached_property
    def dependence(self) -> Dependence | None:
        return self.model.dependence(self.returns)

    def view(self, **changes: Any) -> Dependence:
        """The vine that is shown: static, and with the study's shift. It forecasts nothing."""
        if len(self.assets) == 1:
            raise TailriskError("Dependence needs two markets or more.")
        self.check_work(**changes)
        spec = replace(self.study.vine_spec(self.assets), **{"dynamic": False, **changes})
        earlier = positions(self.study.shift, self.assets, "shift")
        return fit_dependence(tuple(self.margins.values()), spec, earlier)

    @cached_property
    def tail_dependence(self) -> pd.DataFrame:
        """λ(q) of each pair and tail at the study's `crash_share`: the model's, and the data's."""
        if len(self.assets) == 1:
            return pd.DataFrame()
        return tail_table(tail_matrix(self.view(), self.study.crash_share), self.assets)

    @cached_property
    def next_day(self) -> Forecast:
        return _next_day(self.model, self.returns, self.draws, self.study.seed)

    @cached_property
    def portfolio_scenarios(self) -> Array:
        return self.next_day.portfolio(self.book)

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """The portfolio's VaR and ES at each level, with their Monte Carlo standard errors."""
        return decisions.risk_table(self.portfolio_scenarios, self.study.levels)

    @cached_property
    def horizon_scenarios(self) -> Array:
        filters, study = [margin.filter for margin in self.margins.values()], self.study
        return horizon_scenarios(
            self.next_day, filters, self.returns.values, study.horizon, study.seed
        )

    @cached_property
    def portfolio(self) -> pd.DataFrame:
        """VaR and ES over the study's horizon, in percent and in money."""
        returns, study = self.book.result(self.horizon_scenarios), self.study
        return decisions.with_money(returns, study.levels, study.portfolio_value)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """Marginal expected shortfall, and each asset's part in ES, at the highest level."""
        level = self.study.levels[-1]
        return decisions.contributions(self.horizon_scenarios, self.assets, self.book, level)

    @cached_property
    def best_weights(self) -> pd.DataFrame:
        """For the study's objective, bounds and horizon."""
        return decisions.best_weights(
            self.horizon_scenarios, self.assets, Allocation.of(self.study)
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

    def portfolio_covar(self, definition: Definition = "beyond") -> pd.DataFrame:
        return spillover.portfolio_covar(
            self.next_day, self.assets, self.book, self.study, definition
        )

    def by_target(self, scenarios: Array) -> dict[str, Array]:
        name = "portfolio" if "portfolio" not in self.assets else "whole portfolio"
        return dict(zip((name, *self.assets), self.book.with_markets(scenarios), strict=True))

    def with_a_stress(self) -> "Fit":
        """With the study's own, or else a usual one on the first market."""
        stress = self.study.stress or [f"{self.assets[0]}={USUAL_STRESS}"]
        return Fit(self.study.replace(stress=stress), self.returns)

    @cached_property
    def stress_scenarios(self) -> dict[str, Array]:
        """Of the portfolio and of each market that the study's `stress` does not name."""
        chances = stress_chances(self.next_day, self.assets, self.study.stress)
        found = self.by_target(stressed(self.next_day, chances, self.assets, self.study.seed))
        return {x: found[x] for x in found if x not in [self.assets[i] for i in chances]}

    @cached_property
    def stress(self) -> pd.DataFrame:
        usual = self.by_target(self.next_day.scenarios)
        return spillover.stress_table(usual, self.stress_scenarios, self.study.levels)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The vine, one row an edge. Above the first tree, τ and λ are conditional."""
        return edge_table(self.view().vine, self.assets) if len(self.assets) > 1 else pd.DataFrame()

    @cached_property
    def covar(self) -> pd.DataFrame:
        """Every ordered pair in both definitions."""
        return spillover.pair_covar(self.next_day, self.assets, self.study)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.returns.warnings, *self.next_day.warnings]
        for margin in self.margins.values():
            found += tail_warnings(margin)
        found += thin_tail_warnings(len(self.portfolio_scenarios), self.study.levels)
        return tuple(found)


def fit(study: Study, prices: pd.DataFrame | None = None) -> Fit:
    """Fit a study to its own sources, or to `prices`: one column an asset, indexed by date."""
    returns = study_returns(study, prices)
    Book.of(study, returns.names)  # refuse now what the lazy stages would refuse later
    VineModel.of(study, returns.names)
    positions(study.shift, returns.names, "shift")
    return Fit(study, returns)

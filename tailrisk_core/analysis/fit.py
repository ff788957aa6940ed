"""The public face of a fitted study. Each table is one measure of one of its two models."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Any, Literal, get_args

import pandas as pd

from tailrisk_core.analysis import decisions, spillover
from tailrisk_core.analysis.models import History, Tomorrow
from tailrisk_core.analysis.reverse_stress import reverse_stress
from tailrisk_core.analysis.shock import Shock
from tailrisk_core.analysis.stress_test import StressTest
from tailrisk_core.chain import Chain, risk
from tailrisk_core.dependence.handover import to_pyvinecopulib
from tailrisk_core.dependence.tables import edge_table, tail_table, time_variation_table
from tailrisk_core.margins.handover import to_arch
from tailrisk_core.planning.work import check_work
from tailrisk_core.portfolio import replay
from tailrisk_core.portfolio.allocation import Allocation
from tailrisk_core.portfolio.book import Book
from tailrisk_core.portfolio.positions import NO_PORTFOLIO, book_of, has_portfolio
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.risk.measures import few_scenarios
from tailrisk_core.study import Study
from tailrisk_data import positions
from tailrisk_engine import (
    CLASSIC_FAMILIES,
    Kind,
    NoPortfolioError,
    Notice,
    TailriskError,
    as_warnings,
    gravest_first,
)
from tailrisk_engine.copulas import Definition


@dataclass(frozen=True, eq=False)
class Fit:
    study: Study
    returns: Returns

    @cached_property
    def history(self) -> History:
        return History(self.study, self.returns)

    @cached_property
    def tomorrow(self) -> Tomorrow:
        return Tomorrow(self.study, self.returns)

    @property
    def assets(self) -> tuple[str, ...]:
        return self.returns.names

    @property
    def period(self) -> str:
        return self.returns.period

    @property
    def book(self) -> Book:
        return self.tomorrow.book

    # History describes.

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The vine, one row an edge. Above the first tree, τ and λ are conditional."""
        if len(self.assets) == 1:
            return pd.DataFrame()
        return edge_table(self.history.vine, self.assets)

    @cached_property
    def tail_dependence(self) -> pd.DataFrame:
        """λ(q) of each pair and tail at the study's `crash_share`: the model's, and the data's."""
        if len(self.assets) == 1:
            return pd.DataFrame()
        return tail_table(self.history.tail_matrix, self.assets)

    @cached_property
    def lagged_dependence(self) -> pd.DataFrame:
        """The `share` of a source's worst days that one of the target's follows, `lag` days later.

        `p_value` is corrected for the number of pairs and lags.
        """
        return self.history.lagged.table.copy()

    @cached_property
    def time_variation(self) -> pd.DataFrame:
        """The AIC of each of `edges`, held still and moving by the study's `dynamics`."""
        if len(self.assets) == 1:
            return pd.DataFrame()
        self.history.check_work(dynamic=True)
        return time_variation_table(self.history.dependence, self.study.dynamics, self.assets)

    def to_pyvinecopulib(self, model: Literal["history", "forecast"] = "history") -> Any:
        """A model's vine as a `Vinecop`, whose variables are `assets`, counted from 1."""
        if model not in ("history", "forecast"):
            raise TailriskError(f"There is no model {model!r}. Choose history or forecast.")
        if model == "forecast" and len(self.assets) > 1:
            return to_pyvinecopulib(self.tomorrow.vine, self.assets)
        return to_pyvinecopulib(self.history.variant(dynamic=self.study.dynamic).vine, self.assets)

    def to_arch(self) -> dict[str, Any]:
        """Each market's filter as an arch result that is fixed at our estimates."""
        return {name: to_arch(x.filter, self.returns) for name, x in self.history.margins.items()}

    # The forecast gives every loss.

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """The portfolio's VaR and ES at each level, with their Monte Carlo standard errors."""
        levels = self.study.levels
        return decisions.risk_table(levels, *risk(self.tomorrow.next_day, self.book, levels))

    @cached_property
    def portfolio(self) -> pd.DataFrame:
        """VaR and ES over the study's horizon, in percent and in money."""
        return decisions.with_money(self.tomorrow.scenarios, self.book, self.study.levels)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """Marginal expected shortfall, and each asset's part in ES, at the highest level."""
        level = self.study.levels[-1]
        return decisions.contributions(self.tomorrow.scenarios, self.assets, self.book, level)

    @cached_property
    def what_if(self) -> pd.DataFrame:
        """VaR and ES over the horizon, at the highest level, with each position closed in turn."""
        return decisions.what_if(self.tomorrow.scenarios, self.book, self.study.levels[-1])

    @cached_property
    def best_weights(self) -> pd.DataFrame:
        """For the study's objective, bounds and horizon."""
        return decisions.best_weights(
            self.tomorrow.scenarios, self.returns.assets, self.book, Allocation.of(self.study)
        )

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """The next day's risk with one copula family on every edge."""
        check_work(
            self.study,
            self.returns,
            len(CLASSIC_FAMILIES),
            families=CLASSIC_FAMILIES,
            copula="vine",
        )
        tables = [
            Fit(self.study.replace(families=name), self.returns).forecast.assign(family=name)
            for name in CLASSIC_FAMILIES
        ]
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def covar(self) -> pd.DataFrame:
        """Every ordered pair in both definitions."""
        return self.covar_of(permutations(self.assets, 2))

    def covar_of(self, pairs: Iterable[Sequence[str]]) -> pd.DataFrame:
        """The rows of `covar` for these sources and targets. No other pair is fitted."""
        return spillover.pair_table(self.tomorrow, tuple(_pair(x, self.assets) for x in pairs))

    def portfolio_covar(
        self, definition: Definition = "beyond", sources: Sequence[str] = ()
    ) -> pd.DataFrame:
        """With each of `sources` in distress, or else each market."""
        if definition not in get_args(Definition):
            raise TailriskError(f"There is no definition {definition!r}. Choose at or beyond.")
        is_one_name = isinstance(sources, str) and sources in self.assets
        names = [str(sources)] if is_one_name else sources or self.assets
        chosen = positions(names, self.assets, "list of sources")
        return spillover.portfolio_table(self.tomorrow, definition, chosen)

    def portfolio_covar_by_pairs(self) -> pd.DataFrame:
        """Beyond each market's VaR, by the shorter route that a backtest takes."""
        return spillover.portfolio_table_as_backtested(self.tomorrow)

    @cached_property
    def stress(self) -> pd.DataFrame:
        return StressTest(self.tomorrow).table

    def reverse_stress(self, loss: float) -> pd.DataFrame:
        """The markets' moves behind a loss of about this sum of money, over the horizon."""
        return reverse_stress(self.tomorrow, loss)

    # Prices alone.

    @cached_property
    def similar_days(self) -> pd.DataFrame:
        """The real days most like the stress, with today's book revalued on each."""
        return Shock(self.tomorrow).similar_days

    @cached_property
    def replay(self) -> pd.DataFrame:
        """Today's book in each named crisis that the data cover."""
        return replay.crises(self.book, self.returns)

    @cached_property
    def worst_days(self) -> pd.DataFrame:
        return replay.worst_days(self.book, self.returns)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """Those that bear on the forecast's figures, gravest first."""
        model = self.tomorrow
        return gravest_first((*self.returns.notices, *model.notices, *_of_the_book(model)))

    @property
    def warnings(self) -> tuple[str, ...]:
        return as_warnings(self.notices)


def _pair(names: Sequence[str], assets: tuple[str, ...]) -> tuple[int, int]:
    if len(names) != 2 or names[0] == names[1]:
        raise TailriskError(f"{names!r} is no pair. Name two markets, the one in distress first.")
    source, target = positions(names, assets, "pair")
    return source, target


def _of_the_book(model: Tomorrow) -> Iterator[Notice]:
    if not has_portfolio(model.returns):
        yield Notice(Kind.NO_PORTFOLIO, NO_PORTFOLIO)
        return
    levels, horizon, next_day = model.study.levels, model.study.horizon, model.next_day.scenarios
    yield from few_scenarios(next_day.shape[1], levels)
    yield from decisions.risk_notices(next_day, model.book, levels, f"one {model.period}")
    if horizon > 1:
        with suppress(TailriskError):  # whatever shows the horizon says so itself
            span = f"{horizon} {model.period}s"
            yield from decisions.risk_notices(model.scenarios, model.book, levels, span)


def fit(study: Study, prices: pd.DataFrame | None = None) -> Fit:
    """Fit a study to its own sources, or to `prices`: one column an asset, indexed by date."""
    returns = study_returns(study, prices)
    with suppress(NoPortfolioError):
        book_of(study, returns)  # refuse now what the lazy stages would refuse later
    Chain.of(study, returns.names)
    positions(study.shift, returns.names, "shift")
    return Fit(study, returns)

"""A study fitted to all its rows, with its forecast for the next day."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations, permutations
from typing import Any, get_args

import pandas as pd

from tailrisk_core.data.alignment import study_returns
from tailrisk_core.data.returns import Returns
from tailrisk_core.dependence.joint import Dependence, fit_dependence
from tailrisk_core.dependence.tail_matrix import tail_matrix
from tailrisk_core.errors import TailriskError
from tailrisk_core.limits import FIT_WORK
from tailrisk_core.margins.margin import Margin, tail_warnings
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.risk import decisions
from tailrisk_core.risk.allocation import Allocation
from tailrisk_core.risk.covar import Definition, asset_var, covar
from tailrisk_core.risk.forecast import Forecast, combine
from tailrisk_core.risk.horizon import horizon_scenarios
from tailrisk_core.risk.measures import thin_tail_warnings
from tailrisk_core.risk.stress import chance_of_fall, stressed
from tailrisk_core.risk.vine_model import VineModel
from tailrisk_core.risk.work import advice, fit_work
from tailrisk_core.study import Study
from tailrisk_core.study.base import positions
from tailrisk_core.study.portfolio import USUAL_STRESS, parse_stress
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

    @property
    def weights(self) -> tuple[float, ...]:
        return self.study.weights_for(self.assets)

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
        matrix = tail_matrix(self.view(), self.study.crash_share)
        parts = dict(zip(("model", "model_error", "limit"), matrix.model, strict=True))
        parts |= dict(zip(("empirical", "low", "high"), matrix.data, strict=False))
        return pd.DataFrame(
            {"first": self.assets[i], "second": self.assets[j], "tail": side, "q": matrix.q}
            | {
                name: values[k, i, j]
                for name, values in (parts | {"missed": matrix.missed}).items()
            }
            | {"asymmetry_p": matrix.data.asymmetry_p[i, j]}
            for i, j in combinations(range(len(self.assets)), 2)
            for k, side in enumerate(("lower", "upper"))
        )

    @cached_property
    def next_day(self) -> Forecast:
        return _next_day(self.model, self.returns, self.draws, self.study.seed)

    @cached_property
    def portfolio_scenarios(self) -> Array:
        return self.next_day.portfolio(self.weights)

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
        table = decisions.risk_table(
            combine(self.horizon_scenarios, self.weights), self.study.levels
        )
        money = table.drop(columns="level") * self.study.portfolio_value / 100
        return table.join(money.add_suffix("_money"))

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """Marginal expected shortfall, and each asset's part in ES, at the highest level."""
        level = self.study.levels[-1]
        return decisions.contributions(self.horizon_scenarios, self.assets, self.weights, level)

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
        return decisions.portfolio_covar(self.next_day, self.assets, self.study, definition)

    def by_target(self, scenarios: Array) -> dict[str, Array]:
        name = "portfolio" if "portfolio" not in self.assets else "whole portfolio"
        return {name: combine(scenarios, self.weights)} | dict(
            zip(self.assets, scenarios, strict=True)
        )

    def with_a_stress(self) -> "Fit":
        """With the study's own, or else a usual one on the first market."""
        stress = self.study.stress or [f"{self.assets[0]}={USUAL_STRESS}"]
        return Fit(self.study.replace(stress=stress), self.returns)

    @cached_property
    def stress_scenarios(self) -> dict[str, Array]:
        """Of the portfolio and of each market that the study's `stress` does not name."""
        items = [parse_stress(item) for item in self.study.stress]
        if not items:
            raise TailriskError("No stress is set. Give one such as KOSPI=5.")
        names = [name for name, _, _ in items]
        chances = {
            i: number if quantile else chance_of_fall(self.next_day, i, name, number)
            for i, (name, quantile, number) in zip(
                positions(names, self.assets, "stress"), items, strict=True
            )
        }
        found = self.by_target(stressed(self.next_day, chances, self.assets, self.study.seed))
        return {name: returns for name, returns in found.items() if name not in names}

    @cached_property
    def stress(self) -> pd.DataFrame:
        usual = self.by_target(self.next_day.scenarios)
        return decisions.stress_table(usual, self.stress_scenarios, self.study.levels)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The vine, one row an edge. Above the first tree, τ and λ are conditional."""
        rows = [
            {
                "tree": edge.tree,
                "pair": [self.assets[edge.first], self.assets[edge.second]],
                "given": [self.assets[i] for i in sorted(edge.given)],
                "family": edge.copula.family,
                "rotation": edge.copula.rotation,
                "parameters": list(edge.copula.parameters),
                "tau": edge.copula.tau,
                "lambda_lower": edge.copula.tail_dependence[0],
                "lambda_upper": edge.copula.tail_dependence[1],
            }
            for edge in (self.view().vine.edges if len(self.assets) > 1 else ())
        ]
        return pd.DataFrame(rows)

    @cached_property
    def covar(self) -> pd.DataFrame:
        """Every ordered pair in both definitions.

        `delta_covar` and `percent_covar` are measured from the target's VaR, as Čulík does;
        `delta_covar_median` from its CoVaR with the source at its median, as Adrian and
        Brunnermeier do.
        """
        levels, forecast = self.study.levels, self.next_day
        distress = self.study.distress_levels
        own = asset_var(forecast, levels)
        rows = []
        for definition in get_args(Definition):
            distressed = covar(forecast, distress, levels, definition)
            calm = covar(forecast, [0.5] * len(levels), levels, "at")
            for s, t in permutations(range(len(self.assets)), 2):
                for i, level in enumerate(levels):
                    value, var = distressed[s, t, i], own[t, i]
                    rows.append(
                        {
                            "source": self.assets[s],
                            "target": self.assets[t],
                            "definition": definition,
                            "source_level": distress[i],
                            "level": level,
                            "var": var,
                            "covar": value,
                            "delta_covar": value - var,
                            "percent_covar": 100 * (value - var) / var,
                            "delta_covar_median": value - calm[s, t, i],
                        }
                    )
        return pd.DataFrame(rows)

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
    study.weights_for(returns.names)  # refuse now what the lazy stages would refuse later
    VineModel.of(study, returns.names)
    positions(study.shift, returns.names, "shift")
    return Fit(study, returns)

"""What the study's stress does to the book: by the forecast, by a beta, and on real days."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailrisk_core.analysis.decisions import risk_table
from tailrisk_core.analysis.models import Tomorrow
from tailrisk_core.analysis.shock import Shock
from tailrisk_core.dependence.law import OutOfRangeError
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.portfolio.book import simple
from tailrisk_core.risk.covar import pair_covar
from tailrisk_core.risk.measures import var_and_es
from tailrisk_core.risk.stress import LAST_SEEN, RAREST, given_points, shock_range, shocks_given
from tailrisk_engine import Kind, Notice, TailriskError
from tailrisk_engine.numerics import BATCHES, Array, batch_error

RANGE = (0.05, 0.95)  # the quantiles between which an outcome is said to lie


@dataclass(frozen=True, eq=False)
class StressTest:
    """What rests on `scenarios` may be refused. The beta and the real days of `shock` are not."""

    model: Tomorrow

    @cached_property
    def shock(self) -> Shock:
        return Shock(self.model)

    @property
    def days(self) -> int:
        """Figures are summed over these, which begin with the stress."""
        return max(self.model.study.horizon, self.model.study.stress_days)

    def _refusal(self, error: OutOfRangeError) -> TailriskError:
        model, moves = self.shock.forecast, self.shock.moves
        if not error.args:
            names = " and ".join(model.assets[i] for i in moves)
            return TailriskError(
                f"These moves in {names} together are beyond the model's range: it has almost no "
                f"scenario with {'both' if len(moves) == 2 else 'them all'}. Choose milder ones."
            )
        (market,), forecast = error.args, model.next_day
        name = model.assets[market]
        unit = "" if name in model.returns.changes else "%"
        ends = np.array(shock_range(forecast, market))
        low, high = forecast.mean[market] + forecast.volatility[market] * ends
        move = moves[market] / model.study.stress_days
        return TailriskError(
            f"A {'rise' if move > 0 else 'fall'} of {abs(move):g}{unit} in {name} is beyond the "
            f"model's range for a single return, from a fall of {-low:.1f}{unit} to a rise of "
            f"{high:.1f}{unit}: at today's volatility, the chance of more is under one in a "
            "million. Choose a smaller move, a quantile, or the moving copula, which answers "
            "any move."
        )

    @cached_property
    def scenarios(self) -> Array:
        """The study's markets as (markets, paths). Each day of the stress is drawn given its moves,
        at the mean and volatility that the days before have led to.

        The others' response keeps today's ratio of volatilities. A fixed path has no noise, so its
        filter drifts from theirs, which would halve their betas in a long fall.
        """
        model, days = self.shock.forecast, self.model.study.stress_days
        forecast, paths = model.next_day, model.paths
        points = given_points(forecast, model.study.seed)
        daily = {market: move / days for market, move in self.shock.moves.items()}

        def drawn(mean: Array, volatility: Array) -> Array:
            shocks = {i: (move - mean[i]) / volatility[i] for i, move in daily.items()}
            return shocks_given(forecast, shocks, points)

        try:
            for day in range(days):
                mean, volatility = paths.next_moments()
                given = drawn(mean, volatility)
                if day:
                    response = forecast.volatility * drawn(mean, forecast.volatility).mean(axis=1)
                    given += (response / volatility - given.mean(axis=1))[:, None]
                if days > 1:  # the paths take no more, and many days of more would fill memory
                    given = _thinned(given, forecast.shocks.draws.shape[1])
                paths = replace(paths, given=[*paths.given, given], fixed=[*paths.fixed, daily])
        except OutOfRangeError as error:
            raise self._refusal(error) from None
        return paths.over(self.days)[: len(self.model.assets)]

    def _by_target(self, scenarios: Array) -> dict[str, Array]:
        assets = self.model.assets
        whole = "portfolio" if "portfolio" not in assets else "whole portfolio"
        others = {x: scenarios[i] for i, x in enumerate(assets) if i not in self.shock.moves}
        return {whole: self.model.book.result(scenarios)} | others

    @cached_property
    def _unstressed(self) -> Array:
        model = self.model
        return model.scenarios if self.days == model.study.horizon else model.paths.over(self.days)

    @cached_property
    def usual(self) -> dict[str, Array]:
        return self._by_target(self._unstressed)

    @cached_property
    def stressed(self) -> dict[str, Array]:
        """The returns of the portfolio, and of each market that is not shocked."""
        return self._by_target(self.scenarios)

    @cached_property
    def money(self) -> Array:
        """The book's profit in each scenario."""
        return self.model.book.money(self.scenarios)

    @cached_property
    def position_profits(self) -> Array:
        """Each position's mean profit. They add up to the mean of `money`."""
        book = self.model.book
        gains = simple(book.position_logs(self.scenarios)).mean(axis=1)
        return np.asarray(gains * book.weights * book.value / 100)

    def _by_pair(self) -> dict[str, Array]:
        """Each target's stressed VaR as the CoVaR table has it: for one market and one period."""
        model, levels, chances = self.shock.forecast, self.model.study.levels, self.shock.chances
        if len(chances) > 1 or self.days > 1:
            return {}
        ((source, chance),) = chances.items()
        # Nearer to where scenarios grow linearly, the targets' own VaR would lie past it.
        rarest = 10 * LAST_SEEN if isinstance(model.next_day.law, StudentLaw) else RAREST
        if not rarest <= chance <= 1 - rarest:
            return {}
        pairs = tuple((source, target) for target in range(len(model.assets)) if target != source)
        covar = pair_covar(model.next_day, pairs, [1 - chance] * len(levels), levels, "at")
        return {model.assets[target]: x for (_, target), x in zip(pairs, covar.value, strict=True)}

    @cached_property
    def table(self) -> pd.DataFrame:
        levels, stressed, by_pair = self.model.study.levels, self.stressed, self._by_pair()
        whole = next(iter(stressed))
        by_beta = {whole: self.shock.beta_return} | self.shock.beta_moves
        money = {False: self.model.book.money(self._unstressed), True: self.money}
        return pd.concat(
            [
                risk_table(levels, *var_and_es(returns, levels)).assign(
                    target=name,
                    stressed=is_stressed,
                    mean=returns.mean(),
                    mean_error=batch_error(returns.reshape(BATCHES, -1).mean(axis=1)),
                    horizon=self.days,
                    pair_var=by_pair.get(name, np.nan) if is_stressed else np.nan,
                    mean_money=money[is_stressed].mean() if name == whole else np.nan,
                    beta_mean=by_beta[name] if is_stressed else np.nan,
                )
                for name in stressed
                for is_stressed, returns in ((False, self.usual[name]), (True, stressed[name]))
            ],
            ignore_index=True,
        )

    def _once_in(self, market: int) -> float:
        """How many periods, or runs of the stress's length, it takes to see such a move."""
        days, move = self.model.study.stress_days, self.shock.moves[market]
        if days == 1:
            chance = self.shock.chances[market]
        else:
            chance = float((self._usual_runs[market] < move).mean())
        return 1 / max(min(chance, 1 - chance), 1e-300)

    @cached_property
    def _usual_runs(self) -> Array:
        return self.shock.forecast.paths.over(self.model.study.stress_days)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        model, days, found = self.shock.forecast, self.model.study.stress_days, []
        for market in self.shock.moves:
            if (once_in := self._once_in(market)) * days <= len(model.rows):
                continue
            name, often = model.assets[market], f"once in {float(f'{once_in:.2g}'):,.0f}"
            if days > 1:
                often = f"less than once in {len(model.rows):,}"
            elif once_in > 1 / RAREST:
                often = "less than once in a million"
            text = (
                f"At today's volatility, the model expects such a move in {name} {often} "
                f"{model.period}s. It was fitted to {len(model.rows):,}, so the others' moves "
                "are extrapolated and may be far off"
            )
            found.append(Notice(Kind.RARE_STRESS, text, (name,)))
        return (*found, *self.model.vine_notices)


def _thinned(shocks: Array, most: int) -> Array:
    """A random part of each batch."""
    batches = shocks.reshape(len(shocks), BATCHES, -1)
    kept = np.random.default_rng(0).permutation(batches.shape[2])[: most // BATCHES]
    return batches[:, :, kept].reshape(len(shocks), -1)

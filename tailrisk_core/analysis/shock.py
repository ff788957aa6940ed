"""A study's stress as moves of markets, and the two answers to it that need no copula."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailrisk_core.analysis.models import Tomorrow
from tailrisk_core.portfolio.book import simple
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.returns.alignment import with_signals
from tailrisk_core.risk.stress import chance_of
from tailrisk_core.rivals.beta import BetaAnswer, as_regressors, beta_answer, betas, open_rows
from tailrisk_core.study.portfolio import parse_stress
from tailrisk_data import positions
from tailrisk_engine import TailriskError
from tailrisk_engine.numerics import Array

SIMILAR_DAYS = 10
_BETA_DAYS = 1000
_CRASH, _USUAL_SHARE, _SHARES = 2.5, 0.03, (0.01, 0.1)


def shockable(returns: Returns) -> tuple[str, ...]:
    """The markets, exchange rates among them, and then the signals that could be had."""
    return tuple(
        dict.fromkeys((*returns.names, *(returns.quotes.signals if returns.quotes else ())))
    )


@dataclass(frozen=True, eq=False)
class Shock:
    model: Tomorrow

    @cached_property
    def _items(self) -> list[tuple[str, bool, float]]:
        if not self.model.study.stress:
            raise TailriskError("No stress is set. Give one such as KOSPI=5.")
        items = list(map(parse_stress, self.model.study.stress))
        positions([name for name, *_ in items], shockable(self.model.returns), "stress")
        return items

    @cached_property
    def forecast(self) -> Tomorrow:
        """The study's own. A shocked signal joins it as one more market, which is not held."""
        study, returns = self.model.study, self.model.returns
        if signals := [name for name, *_ in self._items if name not in returns.names]:
            return Tomorrow(study, with_signals(study, returns, signals))
        return self.model

    @property
    def returns(self) -> Returns:
        return self.forecast.returns

    @cached_property
    def moves(self) -> dict[int, float]:
        """Each shocked market's log return, over all the days of the stress."""
        found = {}
        for name, is_quantile, number in self._items:
            market = self.returns.names.index(name)
            found[market] = self._move_to(market, number) if is_quantile else -number
        return found

    def _move_to(self, market: int, chance: float) -> float:
        day = self.forecast.next_day
        (shock,) = day.shocks.laws[market].quantile(np.array([chance]))
        return float(day.mean[market] + day.volatility[market] * shock)

    @cached_property
    def chances(self) -> dict[int, float]:
        """The probability of each one's first day, or of less."""
        day, days = self.forecast.next_day, self.model.study.stress_days
        return {
            i: chance_of(day, i, (move / days - day.mean[i]) / day.volatility[i])
            for i, move in self.moves.items()
        }

    def _own(self, values: Array) -> Array:
        """The study's own markets as (markets, days), from values as (days, markets)."""
        return values.T[: len(self.model.assets)]

    @cached_property
    def _regression(self) -> tuple[Array, Array]:
        """The shocked markets' log returns as (days, markets), and the study's as `_own`."""
        markets = list(self.moves)
        recent = self.returns.values[open_rows(self.returns, markets)[-_BETA_DAYS:]]
        return recent[:, markets], self._own(recent)

    @cached_property
    def _revalued_regression(self) -> tuple[Array, Array]:
        """The shocked markets' simple returns, and the shock in the same terms."""
        markets, logs = list(self.moves), (self._regression[0], np.array([*self.moves.values()]))
        past, shock = (as_regressors(self.returns, markets, x) for x in logs)
        return past, shock

    @cached_property
    def beta_money(self) -> BetaAnswer:
        """The book's profit by its beta."""
        past, shock = self._revalued_regression
        profits = self.model.book.money(self._regression[1])
        return beta_answer(past, profits, shock, self.model.study.stress_days)

    @cached_property
    def beta_profits(self) -> Array:
        """Each position's. They add up to the mean of `beta_money`."""
        book, (past, shock) = self.model.book, self._revalued_regression
        gains = shock @ betas(past, simple(book.position_logs(self._regression[1])).T)
        return np.asarray(gains * book.weights * book.value / 100)

    @cached_property
    def beta_moves(self) -> dict[str, float]:
        """Each market's log return by its beta."""
        past, own = self._regression
        moves = np.array([*self.moves.values()]) @ betas(past, own.T)
        return dict(zip(self.model.assets, moves.tolist(), strict=True))

    @property
    def beta_return(self) -> float:
        """The book's, in percent as the study measures it."""
        book = self.model.book
        if book.exact:
            return 100 * self.beta_money.mean / book.value
        return float(book.result(np.array([*self.beta_moves.values()])))

    @cached_property
    def _spells(self) -> tuple[Array, Array]:
        """The last row of every run of the stress's length that has prices throughout, and its
        summed returns as (runs, markets).
        """
        returns, days = self.returns, self.model.study.stress_days
        sums = np.vstack((np.zeros(len(returns.names)), returns.values.cumsum(axis=0)))
        held = np.flatnonzero(self.model.book.exposures(len(self.model.assets))).tolist()
        own = [returns.own_rows(market) for market in {*held, *self.moves}]
        ends = open_rows(returns, list(self.moves))
        ends = ends[ends >= max(rows[0] for rows in own) + days - 1]
        return ends, sums[ends + 1] - sums[ends + 1 - days]

    def _apart(self, order: Array, count: int) -> list[int]:
        """The first so many of these runs that do not overlap."""
        ends = self._spells[0]
        kept: list[int] = []
        for run in order.tolist():
            if all(abs(ends[run] - ends[x]) >= self.model.study.stress_days for x in kept):
                kept.append(run)
            if len(kept) == count:
                break
        return kept

    @cached_property
    def _similar(self) -> list[int]:
        """Nearest first, with each market's distance in its own standard deviations."""
        moves = self._spells[1][:, list(self.moves)]
        distances = (((moves - [*self.moves.values()]) / moves.std(axis=0)) ** 2).sum(axis=1)
        return self._apart(distances.argsort(kind="stable"), SIMILAR_DAYS)

    @cached_property
    def similar_days(self) -> pd.DataFrame:
        """Real days like the stress, by their last date, with today's book revalued on each."""
        ends, sums = (x[self._similar] for x in self._spells)
        book, own = self.model.book, self._own(sums)
        table = {"date": pd.to_datetime(self.returns.dates[ends])}
        table |= {"pnl": book.money(own), "return": book.exactly.result(own)}
        moves = {f"move_{self.returns.names[market]}": sums[:, market] for market in self.moves}
        return pd.DataFrame(table | moves)

    @cached_property
    def crash_threshold(self) -> float:
        """The first shocked market has crashed beyond this daily move, in the shock's direction.

        It is 2.5%, unless that is too rare or too usual for the series; then it marks 3% of days.
        """
        market, move = next(iter(self.moves.items()))
        sign = 1 if move > 0 else -1
        outward = sign * self.returns.values[open_rows(self.returns, [market]), market]
        is_level = self.returns.names[market] in self.returns.changes
        if not is_level and _SHARES[0] <= (outward > _CRASH).mean() <= _SHARES[1]:
            return sign * _CRASH
        return sign * float(np.quantile(outward, 1 - _USUAL_SHARE))

    @cached_property
    def crash_rows(self) -> Array:
        market, move = next(iter(self.moves.items()))
        rows, sign = open_rows(self.returns, [market]), 1 if move > 0 else -1
        beyond = sign * (self.returns.values[rows, market] - self.crash_threshold) > 0
        return np.asarray(rows[beyond])

    @cached_property
    def on_crash_days(self) -> pd.DataFrame:
        """For each position: the real crash days on which it traded, its mean return on them as
        it is held, long or short, and the share of them on which it gained.
        """
        book, returns = self.model.book, self.returns
        gains = simple(book.position_logs(self._own(returns.values[self.crash_rows])))
        gains = pd.DataFrame(gains.T * np.sign(book.weights))
        traded = gains.where(gains != 0)
        table = {"position": book.names, "days": traded.count(), "mean": traded.mean()}
        return pd.DataFrame(table | {"gained": (traded > 0).sum() / traded.count()})

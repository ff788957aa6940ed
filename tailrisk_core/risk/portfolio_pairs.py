"""The portfolio as one more market, so that a backtest reads its CoVaR as it does a pair's.

Scenarios given each source, day after day, would cost a backtest too much. Under Student's copula
a market and the book are nearly a Student pair. Under another law their copula is fitted.
"""

from functools import cache

import numpy as np

from tailrisk_core.dependence.joint import ranks_of
from tailrisk_core.dependence.law import PairLaw
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.margins.tails import fit_semi_parametric
from tailrisk_core.portfolio.book import Book
from tailrisk_core.risk.chosen_pairs import WHOLE
from tailrisk_core.risk.far_losses import WeightedLaw, book_risks, far_losses
from tailrisk_core.risk.forecast import Forecast, ShockLaw, Shocks, residuals_at
from tailrisk_engine import TailriskError, TailSpec
from tailrisk_engine.copulas import PairCopula, select_pair
from tailrisk_engine.filters import Empirical
from tailrisk_engine.numerics import Array

_FAMILIES = ("gaussian", "student", "gumbel")
_SAMPLE = 1250  # draws that a copula is fitted to, where a model has no residuals
_EXCESSES = 250  # scenarios in the portfolio's GPD tail
_FEWEST_FAR = 2000
_MUCH_CLOSED = 0.2  # of the risk held; the portfolio is then another mix, with its own copulas


def _joint_sample(shocks: Shocks) -> Array:
    if shocks.joint.seen is None:
        return np.ascontiguousarray(shocks.draws[:, -_SAMPLE:])  # the latest, if they are days
    return residuals_at(shocks.laws, shocks.joint.seen)


class PortfolioPairs(PairLaw):
    """The portfolio's shocks are the markets', revalued at the volatilities of `mix`."""

    def __init__(self, mix: Forecast, book: Book) -> None:
        super().__init__(mix.shocks.joint.pair)
        sample, volatility = _joint_sample(mix.shocks), mix.volatility
        whole = book.result_of_shocks(mix.mean, volatility, sample)
        ranks, is_flat = ranks_of(whole), whole.std() < 1e-9

        @cache
        def with_portfolio(source: int) -> PairCopula:
            if is_flat or not volatility[source]:
                return PairCopula()
            return select_pair(ranks_of(sample[source]), ranks, _FAMILIES).copula

        self._with_portfolio = with_portfolio

    def pair(self, first: int, second: int) -> PairCopula:
        return self._with_portfolio(first) if second == WHOLE else super().pair(first, second)


def _law_of(scenarios: Array) -> ShockLaw:
    """At 99% and 99%, CoVaR lies near the worst of 10,000 scenarios, so a GPD reaches it."""
    share = min(0.1, _EXCESSES / len(scenarios))
    try:
        return fit_semi_parametric(scenarios, TailSpec(share, share))
    except TailriskError:  # they have no tail: the book is flat, or its markets are closed
        return Empirical(np.sort(scenarios))


def far_results(forecast: Forecast, law: StudentLaw, book: Book) -> tuple[Array, Array]:
    """The book's returns, and their weights. A quarter of the usual draws reach far enough."""
    draws = max(forecast.shocks.draws.shape[1] // 4, _FEWEST_FAR)
    shocks, weights = far_losses(forecast, law, book, draws)
    return book.result_of_shocks(forecast.mean, forecast.volatility, shocks), weights


class WithPortfolio:
    """Adds the portfolio to forecasts, day after day. Its copulas last as long as the shocks do."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._shocks: Shocks | None = None
        self._by_closed: dict[bytes, PortfolioPairs] = {}

    def _pairs(self, usual: Forecast, today: Forecast) -> PortfolioPairs:
        if usual.shocks is not self._shocks:
            self._shocks, self._by_closed = usual.shocks, {}
        closed = today.volatility == 0
        risks = np.abs(self._book.exposures(len(closed))) * usual.volatility
        mix = today if risks[closed].sum() > _MUCH_CLOSED * risks.sum() else usual
        if (key := (mix.volatility == 0).tobytes()) not in self._by_closed:
            self._by_closed[key] = PortfolioPairs(mix, self._book)
        return self._by_closed[key]

    def __call__(self, usual: Forecast, today: Forecast, portfolio: Array) -> Forecast:
        """`today` is `usual` on the day's calendar, and `portfolio` its scenarios of the book."""
        own: ShockLaw
        pairs: PairLaw
        if isinstance(law := today.shocks.joint, StudentLaw):
            own = WeightedLaw.of(*far_results(today, law, self._book))
            pairs = law.with_sum(book_risks(today, self._book))
        else:
            own, pairs = _law_of(portfolio), self._pairs(usual, today)
        shocks = Shocks(today.shocks.draws, [*today.shocks.laws, own], pairs)
        return Forecast(np.append(today.mean, 0.0), np.append(today.volatility, 1.0), shocks)

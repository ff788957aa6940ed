"""The one place where markets' returns become a portfolio's."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailrisk_engine.numerics import Array, expm1, kernel

NONE = -1  # in place of a market: cash has no price, and the base currency no rate
LOG_GAP = 0.1  # a figure from log returns is warned of when it is this far from the exact one
_LARGEST_RETURN = 5000.0  # only keeps a wild scenario from overflowing


def simple(log_returns: Array) -> Array:
    return np.asarray(100 * np.expm1(np.minimum(log_returns, _LARGEST_RETURN) / 100))


@kernel
def _revalued(weights: Array, legs: Array, mean: Array, volatility: Array, shocks: Array) -> Array:
    """`legs` is (positions, 2). A leg of NONE reads the last mean and volatility, which are 0."""
    total = np.zeros(shocks.shape[1])
    for i in range(len(weights)):
        own, rate, weight = legs[i, 0], legs[i, 1], 100 * weights[i]
        centre, a, b = (mean[own] + mean[rate]) / 100, volatility[own] / 100, volatility[rate] / 100
        x, y = shocks[own], shocks[own if rate == NONE else rate]
        for s in range(len(total) if weight else 0):
            total[s] += weight * expm1(min(centre + a * x[s] + b * y[s], _LARGEST_RETURN / 100))
    return total


@dataclass(frozen=True)
class Book:
    """Positions, each with the market of its price and that of its currency.

    Returns come as logs with markets along the first axis. Results are in percent of `value`.
    """

    weights: tuple[float, ...]
    markets: tuple[int, ...] = ()  # both are empty if each market is simply one position
    rates: tuple[int, ...] = ()
    exact: bool = False
    value: float = 100.0
    names: tuple[str, ...] = ()
    unheld: tuple[int, ...] = ()  # markets of changes, which have no price to revalue

    @property
    def in_keys(self) -> object:
        """All that a result in percent depends on. A new field of that kind must be added here."""
        plain = not (self.markets or self.exact)
        return self.weights if plain else [self.weights, self.markets, self.rates, self.exact]

    @cached_property
    def exactly(self) -> "Book":
        return replace(self, exact=True)

    @cached_property
    def in_assets(self) -> "Book":
        """Without its cash, and with weights yet to be chosen."""
        count = len(self.weights) - self.markets.count(NONE)
        return Book((0.0,) * count, self.markets[:count], self.rates[:count], self.exact)

    def _legs(self, returns: Array) -> tuple[Array, Array]:
        padded = np.concatenate((returns, np.zeros_like(returns[:1])))
        return padded[list(self.markets)], padded[list(self.rates)]

    def position_logs(self, returns: Array) -> Array:
        """Each position's log return in the base currency."""
        return np.add(*self._legs(returns)) if self.markets else returns

    def result(self, returns: Array) -> Array:
        logs = self.position_logs(returns)
        return weighted(self.weights, simple(logs) if self.exact else logs)

    def result_of_shocks(self, mean: Array, volatility: Array, shocks: Array) -> Array:
        """The `result` of the returns `mean + volatility × shocks`, which are never built."""
        if not self.exact:
            exposures = self.exposures(len(mean))
            return np.asarray(weighted(exposures * volatility, shocks) + weighted(exposures, mean))
        count = len(self.weights)
        legs = np.column_stack((self.markets or range(count), self.rates or [NONE] * count))
        padded = np.append(mean, 0.0), np.append(volatility, 0.0)
        return _revalued(np.array(self.weights, float), legs, *padded, np.ascontiguousarray(shocks))

    def money(self, returns: Array) -> Array:
        return self.exactly.result(returns) * self.value / 100

    def with_markets(self, returns: Array) -> Array:
        """The portfolio's result as a first row above the markets' own log returns."""
        return np.concatenate((self.result(returns)[None], returns))

    def _by_market(self, count: int, own: Array, currency: Array) -> Array:
        total = np.zeros((count + 1, *own.shape[1:]))
        np.add.at(total, list(self.markets or range(count)), own)
        np.add.at(total, list(self.rates or [NONE] * count), currency)
        return total[:count]

    def exposures(self, count: int) -> Array:
        """The share of the value that moves with each market."""
        weights = np.array(self.weights, float)
        return self._by_market(count, weights, weights) if self.markets else weights

    def parts(self, scenarios: Array) -> Array:
        """Each market's part in the result. A currency's is what hedging it would remove."""
        own, rate = self._legs(scenarios) if self.markets else (scenarios, 0 * scenarios)
        if self.exact:
            own, rate = simple(own), simple(own + rate) - simple(own)
        weights = np.array(self.weights)[:, None]
        return self._by_market(len(scenarios), weights * own, weights * rate)


def weighted(weights: tuple[float, ...] | Array, returns: Array) -> Array:
    # einsum, unlike BLAS, sums in the same order for any number of threads.
    return np.asarray(np.einsum("a,a...->...", np.asarray(weights), returns))

"""The weights that are best under bounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailrisk_core.portfolio.book import Book, simple, weighted
from tailrisk_core.study import Study
from tailrisk_engine import Objective, TailriskError
from tailrisk_engine.jobs import stored_as
from tailrisk_engine.numerics import Array

# Utility is quadratic below this wealth, and returns are capped, which keeps heavy tails finite.
_LOWEST_WEALTH = 0.5
_LARGEST_RETURN = 100.0


def tail_losses(parts: Array, portfolio: Array, level: float) -> Array:
    """Each row's mean loss in the scenarios that put the portfolio beyond its VaR."""
    count = (1 - level) * len(portfolio)
    worst = np.argpartition(portfolio, int(count))[: int(count) + 1]
    shares = np.minimum(count - np.arange(len(worst)), 1) / count
    return np.asarray(-(parts[:, worst] * shares).sum(axis=1))


def _utility(wealth: Array, aversion: float) -> tuple[Array, Array]:
    """CRRA utility and its slope."""
    safe = np.maximum(wealth, _LOWEST_WEALTH)
    logs, below = np.log(safe), wealth - safe
    value = logs if aversion == 1 else np.expm1((1 - aversion) * logs) / (1 - aversion)
    slope = np.exp(-aversion * logs)
    bend = -aversion * slope / safe
    return value + below * (slope + bend * below / 2), slope + bend * below


def search_seconds(assets: int) -> float:
    """Roughly, of the best weights with their simulation error."""
    return 0.01 * assets + 3e-6 * assets**3


@stored_as("Allocation objective low high level aversion")
@dataclass(frozen=True)
class Allocation:
    objective: Objective
    low: float
    high: float
    level: float
    aversion: float

    @classmethod
    def of(cls, study: Study) -> "Allocation":
        bounds = study.min_weight, study.max_weight
        return cls(study.objective, *bounds, study.levels[-1], study.risk_aversion)

    def check(self, assets: int) -> None:
        if not self.low * assets - 1e-9 <= 1 <= self.high * assets + 1e-9:
            raise TailriskError(
                f"No weights between {self.low:.0%} and {self.high:.0%} can sum to 100% over "
                f"{assets} markets. The bounds must allow {1 / assets:.1%} each."
            )

    def _loss(self, logs: Array, exact: bool) -> Callable[[Array], tuple[float, Array]]:
        growth, scenarios = (
            simple(np.minimum(logs, _LARGEST_RETURN)) / 100,
            simple(logs) if exact else logs,
        )
        spread = max(float(logs.std()), 1e-9)  # brings either loss near one

        def shortfall(weights: Array) -> tuple[float, Array]:
            slopes = tail_losses(scenarios, weighted(weights, scenarios), self.level) / spread
            return float(slopes @ weights), slopes

        def regret(weights: Array) -> tuple[float, Array]:
            value, slope = _utility(1 + weighted(weights, growth), self.aversion)
            scale = 1e4 / spread**2
            return -scale * float(value.mean()), -scale * (growth * slope).mean(axis=1)

        return shortfall if self.objective == "min-es" else regret

    def best_weights(self, scenarios: Array, book: Book) -> Array:
        """Of the book's assets, in its currency and with its hedges."""
        from scipy.optimize import minimize

        logs = book.in_assets.position_logs(scenarios)
        count = len(logs)
        self.check(count)
        found = minimize(
            self._loss(logs, book.exact),
            np.full(count, 1 / count),
            jac=True,
            method="SLSQP",
            bounds=[(self.low, self.high)] * count,
            constraints={"type": "eq", "fun": lambda w: w.sum() - 1, "jac": np.ones_like},
            options={"ftol": 1e-9, "maxiter": 200},
        )
        # At a kink of ES the line search stops (8), or the steps run out (9), beside the minimum.
        if found.status not in (0, 8, 9) or abs(found.x.sum() - 1) > 1e-6:
            raise TailriskError(f"The search for the best weights failed: {found.message}.")
        return np.asarray(found.x.clip(self.low, self.high))

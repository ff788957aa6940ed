"""Scenarios crowded among the book's worst days, which plain draws are too few to reach."""

from dataclasses import dataclass

import numpy as np

from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.portfolio.book import Book
from tailrisk_core.risk.covar import asset_var
from tailrisk_core.risk.forecast import Forecast, residuals_at
from tailrisk_engine.numerics import Array

_TYPICAL_DISTRESS = 0.998


def book_risks(forecast: Forecast, book: Book) -> Array:
    """The book is nearly the sum of these times the markets' scores, on its bad days."""
    exposures = book.exposures(len(forecast.mean))
    levels = (_TYPICAL_DISTRESS, 1 - _TYPICAL_DISTRESS)
    fall, rise = np.abs(asset_var(forecast, levels) + forecast.mean[:, None]).T
    return np.asarray(exposures * np.where(exposures > 0, fall, rise))


def far_losses(forecast: Forecast, law: StudentLaw, book: Book, draws: int) -> tuple[Array, Array]:
    """Shocks as (markets, scenarios), and their weights."""
    uniforms, weights = law.sample_of_losses(book_risks(forecast, book), draws)
    return residuals_at(forecast.shocks.laws, uniforms), weights


@dataclass(frozen=True, eq=False)
class WeightedLaw:
    """The law of weighted scenarios."""

    values: Array
    log_chances: Array

    @classmethod
    def of(cls, values: Array, weights: Array) -> "WeightedLaw":
        order = values.argsort()
        shares = weights[order] / weights.sum()
        return cls(values[order], np.log(shares.cumsum() - shares / 2))

    def quantile(self, p: Array) -> Array:
        return np.asarray(np.interp(np.log(p), self.log_chances, self.values))

    def cdf(self, z: Array) -> Array:
        return np.asarray(np.exp(np.interp(z, self.values, self.log_chances)))

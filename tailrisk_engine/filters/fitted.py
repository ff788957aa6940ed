"""A fitted volatility filter: its estimates, its checks and its forecasts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tailrisk_engine.filters import engine, means, volatility as models
from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.design import Design, recent_mean_square
from tailrisk_engine.filters.laws import Law
from tailrisk_engine.filters.parts import Problem, mean_part
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.specs import FilterSpec


@lru_cache(maxsize=256)
def problem_for(spec: FilterSpec) -> Problem:
    model = models.of(spec)
    return Problem.of(mean_part(spec), model.part(), model.recursion(), spec.dist)


@dataclass(frozen=True)
class NextDay:
    mean: float
    volatility: float
    warning: str = ""


class Course(NamedTuple):
    """A filter's way through some days, and its forecast after them."""

    volatility: Array
    residuals: Array
    next_day: NextDay


@dataclass(frozen=True, eq=False)
class Filter:
    """A fitted mean and volatility model. `free` and `sample` are in the design's scale."""

    design: Design
    sample: engine.Sample
    open_sample: engine.Sample  # with the day to be forecast
    free: Array
    converged: bool
    loglik: float
    law: Law
    volatility: Array
    residuals: Array
    next_day: NextDay
    warnings: tuple[str, ...] = ()
    raw_centre: float | None = None  # set where the residuals are the returns themselves

    @property
    def spec(self) -> FilterSpec:
        return self.design.spec

    @property
    def column(self) -> int:
        return self.design.column

    @property
    def scale(self) -> float:
        return self.design.scale

    @property
    def problem(self) -> Problem:
        return problem_for(self.spec)

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Estimates as arch reports them, for returns in percent."""
        return self.in_user_units(self.free)

    def in_user_units(self, free: Array) -> dict[str, float]:
        pairs = zip(self.problem.names, free.tolist(), strict=True)
        values = {name: 1 / x if name.startswith("nu") else x for name, x in pairs}
        if "mu" in values:
            values["mu"] *= self.scale
        if ridge := self.design.ridge:
            slopes = {f"lead{i}": x for i, x in enumerate(ridge.slopes.tolist())}
            values = {"mu": ridge.constant} | slopes | values
        return values | models.of(self.spec).reported(values, self.scale, self.law)

    @property
    def label(self) -> str:
        return models.label(self.spec)

    @property
    def persistence(self) -> float:
        return models.of(self.spec).persistence(self.parameters, self.law)

    @property
    def theta(self) -> Array:
        """The engine's full parameter vector."""
        return np.asarray(self.problem.model.offset + self.problem.model.mapping @ self.free)

    @property
    def next_volatility(self) -> float:
        return self.next_day.volatility if self.raw_centre is None else float(self.volatility[-1])

    @cached_property
    def shocks(self) -> Array:
        """Returns less their conditional mean, over `scale`."""
        paths = engine.evaluate(self.problem.model, self.open_sample, self.free)[2]
        return np.array(paths[engine.SHOCKS, :-1])

    def quasi_logliks(self, free: Array) -> Array | None:
        return models.of(self.spec).quasi_logliks(free[self.problem.mean_size :], self.shocks)

    @property
    def quasi_loglik(self) -> float | None:
        """What some models maximise. Not being of the returns, it serves for no criterion."""
        return None if (daily := self.quasi_logliks(self.free)) is None else float(daily.sum())

    @property
    def _freedom(self) -> float:
        return len(self.free) + (self.design.ridge.freedom if self.design.ridge else 0)

    @property
    def aic(self) -> float:
        return 2 * self._freedom - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(len(self.residuals)) * self._freedom - 2 * self.loglik

    @property
    def failure(self) -> str:
        """Why this fit must not be used, or nothing. An optimiser's word is not enough."""
        if not (self.converged and math.isfinite(self.loglik)):
            return "did not converge"
        if not 0.25 < self.residuals @ self.residuals / len(self.residuals) < 4:
            return "left residuals far from unit variance"
        if self.spec.ma:
            for kind, sign in (("ar", 1), ("ma", -1)):
                weights = [sign * x for name, x in self.parameters.items() if name[:2] == kind]
                if not means.is_stable(weights):
                    return "has an explosive mean"
        return "gave an implausible forecast" if self.next_day.warning else ""

    def course(self, history: OwnDays) -> Course:
        """Through `history`: the fitted rows and any later ones. Nothing is refitted."""
        if len(history) == len(self.residuals) + self.spec.first_row:
            return Course(self.volatility, self.residuals, self.next_day)
        sample = self.design.open_sample(history)
        paths = engine.evaluate(self.problem.model, sample, self.free)[2]
        day = checked_next_day(self.design, sample, paths)
        shocks, volatility = paths[engine.SHOCKS, :-1], np.sqrt(paths[engine.VARIANCE, :-1])
        if self.raw_centre is not None:
            day = NextDay(day.mean - self.raw_centre, 1.0)
            return Course(volatility * self.scale, self.raw_centre + self.scale * shocks, day)
        # Where the recursion has run away, the day's forecast is flagged and its residual is moot.
        return Course(volatility * self.scale, np.nan_to_num(shocks / volatility), day)

    def advanced(self, history: OwnDays) -> "Filter":
        """For simulating on from the end of `history`."""
        return replace(self, open_sample=self.design.open_sample(history))


def _is_plausible(mean: float, variance: float, sample: engine.Sample) -> bool:
    """Against the window's unit variance, or else against the latest days."""
    if 1 / 25 <= variance <= 4 and abs(mean) <= 1:
        return True
    latest = sample.y[-2::-1]
    recent, largest = recent_mean_square(latest), max(1.0, np.abs(latest[:60]).max())
    # A crash in a leading market may rightly forecast a move beyond any recent one.
    sane_mean = abs(mean) <= np.abs(sample.regressors[:, -1]).max(initial=largest)
    return bool(min(1.0, recent) / 25 <= variance <= (2 * largest) ** 2 and sane_mean)


def checked_next_day(design: Design, sample: engine.Sample, paths: Array) -> NextDay:
    mean, variance = -paths[engine.SHOCKS, -1], paths[engine.VARIANCE, -1]
    if _is_plausible(0.0 if design.ridge else mean, variance, sample):
        volatility = math.sqrt(variance)
        capped = min(mean, volatility) if design.ridge else mean  # else a VaR can turn negative
        return NextDay(float(capped) * design.scale, volatility * design.scale)
    warning = "the forecast was implausible, so a moving average of squared returns replaced it"
    return NextDay(0.0, math.sqrt(recent_mean_square(sample.y[-2::-1])) * design.scale, warning)

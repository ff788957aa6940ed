"""Fit a volatility filter to one asset, check it, and fall back openly where it fails."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from tailrisk_core.data.returns import Returns
from tailrisk_core.margins import engine
from tailrisk_core.margins.laws import Law
from tailrisk_core.margins.parts import Problem, problem_for
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.specs import FilterSpec

DECAY = 0.94  # RiskMetrics' daily decay, which arch's backcast uses too
_RECENT_WEIGHTS = DECAY ** np.arange(75)
_SMALLEST_SCALE = 1e-8
_SIMPLE = FilterSpec(vol="garch")
_AVERAGING = FilterSpec("zero", "garch", "normal")


@dataclass(frozen=True)
class NextDay:
    mean: float
    volatility: float
    warning: str = ""


@dataclass(frozen=True, eq=False)
class Filter:
    """A fitted mean and volatility model.

    `free` and `sample` refer to returns divided by `scale`, so no unit can upset the optimiser.
    """

    spec: FilterSpec
    column: int
    scale: float
    sample: engine.Sample
    free: Array
    converged: bool
    loglik: float
    law: Law
    volatility: Array
    residuals: Array
    next_day: NextDay
    warnings: tuple[str, ...] = ()

    @property
    def problem(self) -> Problem:
        return problem_for(self.spec)

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Estimates as arch reports them, for returns in percent."""
        return self.in_user_units(self.free)

    def in_user_units(self, free: Array) -> dict[str, float]:
        values = dict(zip(self.problem.names, free.tolist(), strict=True))
        if "mu" in values:
            values["mu"] *= self.scale
        if self.spec.vol == "egarch":
            beta = sum(value for name, value in values.items() if name.startswith("beta"))
            values["omega"] += (1 - beta) * 2 * math.log(self.scale)
        else:
            values["omega"] *= self.scale**2
        return {name: 1 / x if name.startswith("nu") else x for name, x in values.items()}

    @property
    def aic(self) -> float:
        return 2 * len(self.free) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(len(self.residuals)) * len(self.free) - 2 * self.loglik

    @property
    def failure(self) -> str:
        """Why this fit must not be used, or nothing. An optimiser's word is not enough."""
        if not (self.converged and math.isfinite(self.loglik)):
            return "did not converge"
        if not 0.25 < self.residuals @ self.residuals / len(self.residuals) < 4:
            return "left residuals far from unit variance"
        return "gave an implausible forecast" if self.next_day.warning else ""

    def after(self, history: Array) -> NextDay:
        """The forecast after `history`: the fitted rows and any later ones. Nothing is refitted."""
        if len(history) == len(self.residuals) + self.spec.ar:
            return self.next_day
        sample = _with_open_day(history / self.scale, self.column, self.spec, self.sample.backcast)
        paths = engine.evaluate(self.problem.model, sample, self.free)[2]
        return _next_day(sample, paths, self.scale)


def _recent_mean_square(newest_first: Array) -> float:
    recent = newest_first[: len(_RECENT_WEIGHTS)]
    total = (1 - DECAY ** len(recent)) / (1 - DECAY)
    return max(float(recent**2 @ _RECENT_WEIGHTS[: len(recent)]) / total, 1e-12)


def _with_open_day(scaled: Array, column: int, spec: FilterSpec, backcast: float) -> engine.Sample:
    """The sample, plus a last day with a return of zero whose shock is minus the forecast mean."""
    series = scaled[:, column]
    y = np.append(series[spec.ar :], 0.0)
    regressors = np.ones(((spec.mean != "zero") + spec.ar, len(y)))
    for lag in range(1, spec.ar + 1):
        regressors[lag] = series[spec.ar - lag : len(series) - lag + 1]
    return engine.Sample(y, regressors, backcast)


def _next_day(sample: engine.Sample, paths: Array, scale: float) -> NextDay:
    mean, variance = -paths[engine.SHOCKS, -1], paths[engine.VARIANCE, -1]
    latest = sample.y[-2::-1]
    recent, largest = _recent_mean_square(latest), max(1.0, np.abs(latest[:60]).max())
    if min(1.0, recent) / 25 <= variance <= (2 * largest) ** 2 and abs(mean) <= largest:
        return NextDay(float(mean) * scale, math.sqrt(variance) * scale)
    warning = "the forecast was implausible, so a moving average of squared returns replaced it"
    return NextDay(0.0, math.sqrt(recent) * scale, warning)


def _polish(problem: Problem, sample: engine.Sample, free: Array) -> tuple[float, bool]:
    """Go on with the mean frozen: terms like |z| put kinks in the likelihood along it alone."""
    model, split = problem.model, problem.model.mean_size
    frozen = model._replace(
        mapping=np.ascontiguousarray(model.mapping[:, split:]),
        offset=model.offset + model.mapping[:, :split] @ free[:split],
    )
    kept = problem.rows[:, split:].any(axis=1)
    rows = np.ascontiguousarray(problem.rows[kept, split:])
    return engine.maximise(frozen, sample, free[split:], rows, problem.limits[kept])


def estimate(values: Array, column: int, spec: FilterSpec, fixed: Array | None = None) -> Filter:
    """The best maximum found from each start, sound or not; or the filter at `fixed` values."""
    scale = max(float(values[:, column].std()), _SMALLEST_SCALE)
    problem = problem_for(spec)
    extended = _with_open_day(values / scale, column, spec, 1.0)
    y, regressors = extended.y[:-1], np.ascontiguousarray(extended.regressors[:, :-1])
    if len(regressors) == 1:
        slopes = np.array([y.mean()])
    else:
        slopes = np.linalg.lstsq(regressors.T, y, rcond=None)[0]
    sample = engine.Sample(y, regressors, _recent_mean_square(y - slopes @ regressors))
    extended = extended._replace(backcast=sample.backcast)

    if fixed is None:
        starts = problem.starts.copy()
        starts[:, : len(slopes)] = slopes
        maxima = []
        for free in starts:
            value, converged = engine.maximise(
                problem.model, sample, free, problem.rows, problem.limits
            )
            if not converged:
                value, converged = _polish(problem, sample, free)
            maxima.append((value, converged, free))
        maxima.sort(key=lambda maximum: maximum[0])
    else:
        maxima = [(engine.evaluate(problem.model, sample, fixed)[0], True, fixed)]

    def build(value: float, converged: bool, free: Array) -> Filter:
        _, _, paths, table = engine.evaluate(problem.model, extended, free)
        left_mass = float(problem.model.offset[-3] + problem.model.mapping[-3] @ free)
        volatility = np.sqrt(np.abs(paths[engine.VARIANCE, :-1]))
        return Filter(
            spec, column, scale, sample, free, converged,
            loglik=-value - len(y) * math.log(scale),
            law=Law.from_constants(problem.model.bell, left_mass, table),
            volatility=volatility * scale,
            residuals=paths[engine.SHOCKS, :-1] / volatility,
            next_day=_next_day(extended, paths, scale),
        )  # fmt: skip

    fits = (build(*maximum) for maximum in maxima)
    return next((fit for fit in fits if not fit.failure), None) or build(*maxima[0])


@lru_cache(maxsize=256)
def fit_filter(returns: Returns, column: int, spec: FilterSpec) -> Filter:
    """A usable filter: the one asked for, else plain GARCH, else a moving average, with warning."""
    fit = estimate(returns.values, column, spec)
    if not fit.failure:
        return fit
    cause = f"{spec.label} {fit.failure}"
    fit, stand_in = estimate(returns.values, column, _SIMPLE), _SIMPLE.label
    if fit.failure:
        fit = estimate(returns.values, column, _AVERAGING, np.array([1e-4, 1 - DECAY, DECAY]))
        stand_in = "a moving average of squared returns"
    return replace(fit, warnings=(f"{cause}, so {stand_in} stands in",))

"""Fit a volatility filter to one asset, check it, and fall back openly where it fails."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from tailrisk_core.data.returns import Returns
from tailrisk_core.margins import engine, means, stochastic, units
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
    def problem(self) -> Problem:
        return problem_for(self.spec)

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Estimates as arch reports them, for returns in percent."""
        return self.in_user_units(self.free)

    def in_user_units(self, free: Array) -> dict[str, float]:
        values = dict(zip(self.problem.names, free.tolist(), strict=True))
        return units.reported(values, self.spec, self.scale, self.law)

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
        return np.array(
            engine.evaluate(self.problem.model, self.sample, self.free)[2][engine.SHOCKS]
        )

    @property
    def quasi_loglik(self) -> float | None:
        """What stochastic volatility maximises. Being of log e², it serves for no criterion."""
        if self.spec.vol != "sv":
            return None
        return float(
            stochastic.quasi_logliks(self.theta[self.problem.model.mean_size :], self.shocks).sum()
        )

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
        if self.spec.ma:
            for kind, sign in (("ar", 1), ("ma", -1)):
                weights = [sign * x for name, x in self.parameters.items() if name[:2] == kind]
                if not means.is_stable(weights):
                    return "has an explosive mean"
        return "gave an implausible forecast" if self.next_day.warning else ""

    def residuals_over(self, history: Array) -> Array:
        """Those of the fitted rows and of any later ones."""
        sample = means.with_open_day(
            history / self.scale, self.column, self.spec, self.sample.backcast
        )
        paths = engine.evaluate(self.problem.model, sample, self.free)[2][:, :-1]
        if self.raw_centre is not None:
            return np.asarray(self.raw_centre + self.scale * paths[engine.SHOCKS])
        # Where the recursion has run away, the day's forecast is flagged and its residual is moot.
        return np.asarray(np.nan_to_num(paths[engine.SHOCKS] / np.sqrt(paths[engine.VARIANCE])))

    def after(self, history: Array) -> NextDay:
        """The forecast after `history`: the fitted rows and any later ones. Nothing is refitted."""
        if len(history) == len(self.residuals) + self.spec.first_row:
            return self.next_day
        sample = means.with_open_day(
            history / self.scale, self.column, self.spec, self.sample.backcast
        )
        paths = engine.evaluate(self.problem.model, sample, self.free)[2]
        day = _next_day(sample, paths, self.scale)
        return day if self.raw_centre is None else NextDay(day.mean - self.raw_centre, 1.0)


def _recent_mean_square(newest_first: Array) -> float:
    recent = newest_first[: len(_RECENT_WEIGHTS)]
    total = (1 - DECAY ** len(recent)) / (1 - DECAY)
    return max(float(recent**2 @ _RECENT_WEIGHTS[: len(recent)]) / total, 1e-12)


def _next_day(sample: engine.Sample, paths: Array, scale: float) -> NextDay:
    mean, variance = -paths[engine.SHOCKS, -1], paths[engine.VARIANCE, -1]
    latest = sample.y[-2::-1]
    recent, largest = _recent_mean_square(latest), max(1.0, np.abs(latest[:60]).max())
    # A crash in a leading market may rightly forecast a move beyond any recent one.
    sane_mean = abs(mean) <= np.abs(sample.regressors[:, -1]).max(initial=largest)
    if min(1.0, recent) / 25 <= variance <= (2 * largest) ** 2 and sane_mean:
        return NextDay(float(mean) * scale, math.sqrt(variance) * scale)
    warning = "the forecast was implausible, so a moving average of squared returns replaced it"
    return NextDay(0.0, math.sqrt(recent) * scale, warning)


def _maximise_rest(
    problem: Problem, sample: engine.Sample, free: Array, split: int
) -> tuple[float, bool]:
    """Maximise with the first `split` parameters frozen."""
    model = problem.model
    frozen = model._replace(
        mapping=np.ascontiguousarray(model.mapping[:, split:]),
        offset=model.offset + model.mapping[:, :split] @ free[:split],
    )
    kept = problem.rows[:, split:].any(axis=1)
    rows = np.ascontiguousarray(problem.rows[kept, split:])
    return engine.maximise(frozen, sample, free[split:], rows, problem.limits[kept])


def _climb(spec: FilterSpec, sample: engine.Sample, free: Array) -> tuple[float, bool]:
    problem = problem_for(spec)
    split = problem.model.mean_size
    if spec.vol == "sv":  # in steps: the mean by least squares, the state, then level and law
        plain = problem_for(replace(spec, vol="none", dist="normal"))
        first = np.append(free[:split], 1.0)
        engine.maximise(plain.model, sample, first, plain.rows, plain.limits)
        shocks = engine.evaluate(plain.model, sample, first)[2][engine.SHOCKS]
        free[: split + 3] = *first[:split], *stochastic.fit_state(shocks)
        return _maximise_rest(problem, sample, free, split + 3)
    value, converged = engine.maximise(problem.model, sample, free, problem.rows, problem.limits)
    if converged and spec.vol != "score":
        return value, converged
    # Terms like |z| and sign(z) put kinks and steps in the likelihood along the mean alone.
    return _maximise_rest(problem, sample, free, split)


def estimate(values: Array, column: int, spec: FilterSpec, fixed: Array | None = None) -> Filter:
    """The best maximum found from each start, sound or not; or the filter at `fixed` values."""
    scale = max(float(values[:, column].std()), _SMALLEST_SCALE)
    if spec.mean == "lead-lag":
        spec = replace(spec, leaders=means.select_leaders(values, column))
    problem = problem_for(spec)
    extended = means.with_open_day(values / scale, column, spec, 1.0)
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
        maxima = [(*_climb(spec, sample, free), free) for free in starts]
        maxima.sort(key=lambda maximum: maximum[0])
    else:
        maxima = [(engine.evaluate(problem.model, sample, fixed)[0], True, fixed)]

    def build(value: float, converged: bool, free: Array) -> Filter:
        _, _, paths, table = engine.evaluate(problem.model, extended, free)
        left_mass = float(problem.model.offset[-3] + problem.model.mapping[-3] @ free)
        volatility = np.sqrt(np.abs(paths[engine.VARIANCE, :-1]))
        return Filter(
            spec, column, scale, sample, extended, free, converged,
            loglik=-value - len(y) * math.log(scale),
            law=Law.from_constants(problem.model.bell, left_mass, table),
            volatility=volatility * scale,
            residuals=paths[engine.SHOCKS, :-1] / volatility,
            next_day=_next_day(extended, paths, scale),
        )  # fmt: skip

    fits = (build(*maximum) for maximum in maxima)
    return next((fit for fit in fits if not fit.failure), None) or build(*maxima[0])


def _in_raw_units(fit: Filter) -> Filter:
    """With no filter, thresholds and tails are those of the returns, in percent."""
    centre, spread = fit.parameters.get("mu", 0.0), float(fit.volatility[-1])
    return replace(
        fit,
        law=fit.law.moved(centre, spread),
        residuals=centre + spread * fit.residuals,
        next_day=NextDay(fit.next_day.mean - centre, 1.0),
        raw_centre=centre,
    )


@lru_cache(maxsize=256)
def fit_filter(returns: Returns, column: int, spec: FilterSpec) -> Filter:
    """A usable filter: the one asked for, else plain GARCH, else a moving average, with warning."""
    fit = estimate(returns.values, column, spec)
    if not fit.failure:
        return _in_raw_units(fit) if spec.vol == "none" else fit
    cause = f"{spec.label} {fit.failure}"
    fit, stand_in = estimate(returns.values, column, _SIMPLE), _SIMPLE.label
    if fit.failure:
        fit = estimate(returns.values, column, _AVERAGING, np.array([1e-4, 1 - DECAY, DECAY]))
        stand_in = "a moving average of squared returns"
    return replace(fit, warnings=(f"{cause}, so {stand_in} stands in",))

"""The method, from returns to risk: filter → tails → dependence → scenarios → risk.

A backtest fits this chain to each window. So does a `Fit`, once for history and once for tomorrow.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from tailrisk_core.dependence.joint import fit_dependence
from tailrisk_core.dependence.law import Independent, JointLaw
from tailrisk_core.dependence.moving import MovingCopula
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.margins.filtering import fit_filter
from tailrisk_core.margins.margin import Margin, with_tails
from tailrisk_core.margins.pooling import Followed
from tailrisk_core.margins.recent_fits import kept_by_window
from tailrisk_core.margins.search import choose_spec
from tailrisk_core.portfolio.book import Book
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import (
    Forecast,
    Forecaster,
    Shocks,
    evenly_drawn,
    filtered_forecast,
    residuals_at,
)
from tailrisk_core.risk.measures import Measure, var_and_es
from tailrisk_core.study import Study
from tailrisk_core.study.margins import OneMargin
from tailrisk_data import positions
from tailrisk_engine import FilterSearch, FilterSpec, MovingSpec, TailSpec, VineSpec
from tailrisk_engine.filters import without_idle_lags
from tailrisk_engine.jobs import stored_as
from tailrisk_engine.numerics import Array, uniform_points

Margins = tuple[Margin, ...]
LawAfter = Callable[[Followed], JointLaw]


@kept_by_window  # pages and rivals share a window's fits
def filter_and_tails(
    window: Returns, column: int, spec: FilterSpec | FilterSearch, tails: TailSpec | None
) -> Margin:
    """1. The filter takes out what clusters: r = μ + σz, with μ and σ known the day before.

    2. The tails give the residuals z their law F. It is empirical between two thresholds, and a
    share p lies beyond each, where a fall y further has the chance p(1 + ξy/β)^(−1/ξ).
    """
    if isinstance(spec, FilterSearch):
        spec = choose_spec(window, column, spec)
    return with_tails(window, fit_filter(window, column, spec), spec, tails)


def dependence(window: Followed, spec: VineSpec | MovingSpec | None) -> LawAfter:
    """3. A copula joins the uniforms u = F(z): P(z₁ ≤ x₁, …, zₙ ≤ xₙ) = C(F₁(x₁), …, Fₙ(xₙ)).

    It is a vine fitted edge by edge, or Student's with a correlation that moves each day.
    """
    law: JointLaw = Independent(len(window.margins))
    if spec and len(window.margins) > 1:
        if isinstance(spec, MovingSpec):
            return MovingCopula.of(window).law_after
        fitted = fit_dependence(window.margins, spec, ())
        if spec.dynamic:
            return fitted.law_after
        law = fitted.still_law()
    return lambda followed: law


def scenarios(window: Followed, law_after: LawAfter, points: Array) -> Forecaster:
    """4. Each scenario draws u from the copula, and goes back along the chain: r = μ + σF⁻¹(u)."""
    laws = [margin.law for margin in window.margins]
    alone = cache(lambda: evenly_drawn(laws, points.shape[1]))

    @lru_cache(maxsize=1)  # a law that holds still is drawn from once
    def shocks(law: JointLaw) -> Shocks:
        draws = residuals_at(laws, law.sample(points))
        return Shocks(draws, laws, law, alone() if isinstance(law, StudentLaw) else None)

    def forecast(history: Returns) -> Forecast:
        followed = replace(window, history=history)
        return filtered_forecast(followed, shocks(law_after(followed)))

    return forecast


def risk(forecast: Forecast, book: Book, levels: Sequence[float]) -> tuple[Measure, Measure]:
    """5. The book is revalued in each scenario, with a loss L.

    At a level c, VaR solves P(L > VaR) = 1 − c, and ES = E[L | L > VaR]. CoVaR is VaR given that a
    market i is in distress: P(L > CoVaR | Lᵢ ≥ VaRᵢ) = 1 − c. `risk/` holds it, and stress tests.
    """
    return var_and_es(forecast.portfolio(book), levels)


def filter_of(settings: OneMargin) -> FilterSpec | FilterSearch:
    spec = settings.filter_spec()
    return without_idle_lags(spec) if isinstance(spec, FilterSpec) else spec


@stored_as("VineModel margin_specs vine")  # its name in the keys of stored results
@dataclass(frozen=True)
class Chain:
    """Without tails a filter's own law is used, and without a copula markets are independent."""

    margin_specs: tuple[tuple[FilterSpec | FilterSearch, TailSpec | None], ...]
    copula: VineSpec | MovingSpec | None
    pooling: float = 0.0

    @classmethod
    def of(cls, study: Study, assets: tuple[str, ...]) -> "Chain":
        positions(study.own_settings, assets, "list of models by market")  # refuses unknown names
        specs = tuple((filter_of(own), own.tail_spec()) for own in map(study.for_asset, assets))
        vine = study.vine_spec(assets)
        return cls(specs, MovingSpec() if study.copula == "moving" else vine, study.pooling)

    def without_priors(self) -> "Chain":
        specs = ((x, tails and replace(tails, prior=False)) for x, tails in self.margin_specs)
        return replace(self, margin_specs=tuple(specs))

    def margin(self, window: Returns, column: int) -> Margin:
        return filter_and_tails(window, column, *self.margin_specs[column])

    def margins(self, window: Returns) -> Margins:
        return tuple(self.margin(window, column) for column in range(len(self.margin_specs)))

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster:
        return next(self.fit_each([window], draws, seed))

    def fit_each(self, windows: Sequence[Returns], draws: int, seed: int) -> Iterator[Forecaster]:
        """Stage by stage, so that a stage's code stays in the processor's cache.

        Draws take much memory, and so are made only as each window's turn comes.
        """
        fitted = [Followed(self.margins(window), window, self.pooling) for window in windows]
        laws = [dependence(own, self.copula) for own in fitted]
        for window, own, law_after in zip(windows, fitted, laws, strict=True):
            points = uniform_points(draws, len(own.margins), window.seed(seed))
            yield scenarios(own, law_after, points)

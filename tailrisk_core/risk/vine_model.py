"""The study's own model: filtered margins, joined by a vine."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailrisk_core.dependence.joint import Dependence, fit_dependence, on_common_days
from tailrisk_core.margins.margin import Margin, fit_margin
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.forecast import Forecast, Forecaster, Shocks
from tailrisk_core.study import Study
from tailrisk_core.study.margins import OneMargin
from tailrisk_data.settings.base import positions
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.copulas.vine import Vine
from tailrisk_engine.filters.volatility import without_idle_lags
from tailrisk_engine.jobs.keys import stored_as
from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.lattice import uniform_points
from tailrisk_engine.specs import FilterSearch, FilterSpec, TailSpec, VineSpec

_INDEPENDENT = PairCopula()


def filter_of(settings: OneMargin) -> FilterSpec | FilterSearch:
    spec = settings.filter_spec()
    return without_idle_lags(spec) if isinstance(spec, FilterSpec) else spec


@stored_as("VineModel margin_specs vine")
@dataclass(frozen=True)
class VineModel:
    """Without tails a filter's own law is used, and without `vine` assets are independent."""

    margin_specs: tuple[tuple[FilterSpec | FilterSearch, TailSpec | None], ...]
    vine: VineSpec | None

    @classmethod
    def of(cls, study: Study, assets: tuple[str, ...]) -> "VineModel":
        positions(study.own_settings, assets, "list of models by market")
        specs = tuple((filter_of(own), own.tail_spec()) for own in map(study.for_asset, assets))
        return cls(specs, study.vine_spec(assets))

    def margins(self, window: Returns) -> tuple[Margin, ...]:
        return tuple(self.each_margin(window))

    def each_margin(self, window: Returns) -> Iterator[Margin]:
        """Fitted one at a time and kept, so that a page can show its progress."""
        return (fit_margin(window, i, *specs) for i, specs in enumerate(self.margin_specs))

    def dependence(self, window: Returns) -> Dependence | None:
        return self._joined(self.margins(window))

    def _joined(self, margins: tuple[Margin, ...]) -> Dependence | None:
        return fit_dependence(margins, self.vine, ()) if self.vine and len(margins) > 1 else None

    def fit(self, window: Returns, draws: int, seed: int) -> Forecaster:
        return next(self.fit_each([window], draws, seed))

    def fit_each(self, windows: Sequence[Returns], draws: int, seed: int) -> Iterator[Forecaster]:
        """Stage by stage, so that a stage's code stays in the processor's cache.

        Draws take much memory, and so are made only as each window's turn comes.
        """
        margins = list(map(self.margins, windows))
        for window, own, dependence in zip(
            windows, margins, list(map(self._joined, margins)), strict=True
        ):
            yield _forecaster(own, dependence, uniform_points(draws, len(own), window.seed(seed)))


def _forecaster(
    margins: tuple[Margin, ...], dependence: Dependence | None, uniforms: Array
) -> Forecaster:
    laws = [margin.law for margin in margins]

    def shocks_of(vine: Vine | None, pair: Callable[[int, int], PairCopula]) -> Shocks:
        return Shocks(
            residuals_at(margins, vine.sample(uniforms) if vine else uniforms), laws, pair, vine
        )

    def moving_forecast(history: Returns) -> Forecast:
        assert dependence
        seen = on_common_days([margin.uniforms_over(history) for margin in margins])
        return filtered_forecast(margins, shocks_of(*dependence.after(seen)), history)

    if dependence and dependence.spec.dynamic:
        return moving_forecast
    shocks = (
        replace(shocks_of(dependence.vine, dependence.pair), seen=dependence.uniforms)
        if dependence
        else shocks_of(None, lambda *_: _INDEPENDENT)
    )
    return lambda history: filtered_forecast(margins, shocks, history)


def residuals_at(margins: tuple[Margin, ...], uniforms: Array) -> Array:
    return np.array([margin.law.quantile(u) for margin, u in zip(margins, uniforms, strict=True)])


def filtered_forecast(margins: tuple[Margin, ...], shocks: Shocks, history: Returns) -> Forecast:
    """Scale the shocks by each filter's mean and volatility for the day after `history`."""
    days = [margin.after(history) for margin in margins]
    warnings = [warning for margin in margins for warning in margin.warnings]
    warnings += [
        f"{m.name}: {day.warning}" for m, day in zip(margins, days, strict=True) if day.warning
    ]
    means, volatilities = np.array([(day.mean, day.volatility) for day in days]).T
    return Forecast(means, volatilities, shocks, tuple(warnings))

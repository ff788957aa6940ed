"""What a backtest produced, as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrisk_core.risk.chosen_pairs import Pairs
from tailrisk_core.study import Study
from tailrisk_engine import Notice, as_warnings
from tailrisk_engine.numerics import Array

PORTFOLIO = "portfolio"
_FLAT = 1e-9  # percent; the rounding error of a perfect hedge is less


@dataclass(frozen=True, eq=False)
class Track:
    """One model's forecasts, day first. Targets are the portfolio, then each asset."""

    var: Array  # (days, targets, levels)
    es: Array
    tail_spread: Array
    deviation: Array  # (days, targets)
    pit: Array  # (days, targets)
    source_var: Array  # (days, assets, levels)
    covar: Array  # (days, sources, assets, levels), or (days, chosen pairs, levels)
    flag: Array  # (days,), empty unless a fallback was used
    # The revalued portfolio's, as (days, levels). NaN in blocks stored before money was kept.
    exact_var: Array
    exact_es: Array
    # Shaped as `covar`, and of use on a source's distress days. NaN in blocks stored without it.
    covar_pit: Array

    @staticmethod
    def shapes(assets: int, levels: int, chosen: Pairs | None = None) -> dict[str, tuple[int, ...]]:
        """Of one day's part of each field that every stored block has."""
        return {
            **dict.fromkeys(("var", "es", "tail_spread"), (assets + 1, levels)),
            **dict.fromkeys(("deviation", "pit"), (assets + 1,)),
            "source_var": (assets, levels),
            "covar": (len(chosen), levels) if chosen else (assets, assets, levels),
            "flag": (),
        }

    @staticmethod
    def later_shapes(covar: tuple[int, ...]) -> dict[str, tuple[int, ...]]:
        """The same for the fields that older blocks lack, given the shape of `covar`."""
        return {"exact_var": covar[-1:], "exact_es": covar[-1:], "covar_pit": covar}

    @classmethod
    def of(cls, entry: dict[str, Array]) -> "Track":
        days, later = len(entry["covar"]), cls.later_shapes(entry["covar"].shape[1:]).items()
        unknown = {name: np.full((days, *x), np.nan) for name, x in later if name not in entry}
        return cls(**entry, **unknown)

    @property
    def without_money(self) -> Array:
        return np.asarray(np.isnan(self.exact_var[:, 0]))

    @property
    def outdated(self) -> Array:
        """For each day, whether computing it again would add something."""
        within_a_day = tuple(range(1, self.covar.ndim))
        no_pit = np.isnan(self.covar_pit).all(axis=within_a_day) & (self.covar.shape[1] > 1)
        return np.asarray(self.without_money | no_pit)


@dataclass(frozen=True, eq=False)
class Record:
    """`realised` is (days, targets), and NaN on the day after the data."""

    study: Study
    assets: tuple[str, ...]
    window: int
    dates: Array
    realised: Array
    tracks: dict[str, Track]
    notices: tuple[Notice, ...] = ()
    period: str = "day"
    value: float = 100.0  # what the portfolio's percent figures are of
    pnl: Array | float = np.nan  # in money, with today's values held constant
    chosen: Pairs | None = None  # the pairs with a CoVaR, unless it is every pair of markets

    @property
    def warnings(self) -> tuple[str, ...]:
        return as_warnings(self.notices)

    @property
    def targets(self) -> tuple[str, ...]:
        return (PORTFOLIO, *self.assets)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The (source, target) that have a CoVaR, which need not be all.

        Either's place in `targets` is one more, so the portfolio is −1.
        """
        if self.chosen:
            return list(self.chosen)
        known = np.isfinite(self.tracks["study"].covar).any(axis=(0, 3))
        return [(s, t) for s, t in np.argwhere(known).tolist() if s != t]

    @cached_property
    def _places(self) -> dict[tuple[int, int], int]:
        return {pair: i for i, pair in enumerate(self.chosen or ())}

    def of_pair(self, values: Array, source: int, target: int) -> Array:
        """A pair's part of a track's `covar` or `covar_pit`, as (days, levels)."""
        return values[:, self._places[source, target]] if self.chosen else values[:, source, target]

    @property
    def outdated_days(self) -> int:
        return int(np.any([x.outdated for x in self.tracks.values()], axis=0).sum())

    @cached_property
    def tested(self) -> slice:
        """The days whose outcome is known."""
        return slice(int(np.isfinite(self.realised[:, 0]).sum()))

    @cached_property
    def idle(self) -> Array:
        """As (days, targets): nothing was at risk, for markets were closed or the book is flat."""
        idle = (self.tracks["study"].deviation < _FLAT) & (np.abs(self.realised) < _FLAT)
        if self.study.align != "every-day":  # no market is ever closed, though one may be stale
            idle &= idle[self.tested].all(axis=0)
        return np.asarray(idle)

    @cached_property
    def _ever_idle(self) -> set[int]:
        return set(np.flatnonzero(self.idle.any(axis=0)).tolist())

    def days(self, *targets: int) -> Array:
        """The rows that tests use: the outcome is known, and none of these targets was idle."""
        if not self._ever_idle.intersection(targets):
            return np.arange(self.tested.stop)
        return np.flatnonzero(~self.idle[self.tested, list(targets)].any(axis=1))

    def breaches(self, model: str, target: int, level: int) -> Array:
        days = self.days(target)
        return np.asarray(
            self.realised[days, target] < -self.tracks[model].var[days, target, level]
        )

    def distress(self, model: str, source: int, level: int, target: int | None = None) -> Array:
        """Whether an asset fell beyond its VaR, on its days or those it shares with `target`."""
        days = self.days(1 + source, 1 + (source if target is None else target))
        source_var = self.tracks[model].source_var[days, source, level]
        return np.asarray(self.realised[days, 1 + source] < -source_var)

    def beyond_covar(self, model: str, source: int, target: int, level: int) -> Array:
        days, track = self.days(1 + source, 1 + target), self.tracks[model]
        covar = self.of_pair(track.covar, source, target)[days, level]
        return np.asarray(self.realised[days, 1 + target] < -covar)

    def distressed_pit(self, model: str, source: int, target: int, level: int) -> Array:
        """One for each of the source's distress days. A right model makes them uniform."""
        days = self.days(1 + source, 1 + target)[self.distress(model, source, level, target)]
        return np.asarray(self.of_pair(self.tracks[model].covar_pit, source, target)[days, level])

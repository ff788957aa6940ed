"""A whole margin: a volatility filter, and the law of what it leaves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrisk_core.margins.tails import SemiParametric, fit_semi_parametric
from tailrisk_core.returns.aligned import Returns
from tailrisk_engine import FilterSpec, Kind, Notice, TailriskError, TailSpec
from tailrisk_engine.filters import Course, Empirical, Filter, Law
from tailrisk_engine.numerics import Array

_FEW_EXCESSES = 20
_TAIL_POINTS = np.array([0.005, 0.01, 0.025, 0.05])


@dataclass(frozen=True, eq=False)
class Margin:
    """Notices all mark a fallback. Series by row are NaN where the filter has no residual."""

    name: str
    filter: Filter
    law: SemiParametric | Law | Empirical
    notices: tuple[Notice, ...]
    has_residual: Array  # for each row of the window

    @property
    def tails(self) -> SemiParametric | None:
        return self.law if isinstance(self.law, SemiParametric) else None

    @cached_property
    def uniforms(self) -> Array:
        """The probability integral transform of the residuals."""
        return self.law.cdf(self.filter.residuals)

    def by_row(self, series: Array) -> Array:
        return _placed(series, self.has_residual)

    def course(self, history: Returns) -> Course:
        return self.filter.course(history.own_days(self.filter.column))

    def uniforms_over(self, history: Returns) -> Array:
        """By row, for the window's rows and any later ones."""
        uniforms = self.law.cdf(self.course(history).residuals)
        return _placed(uniforms, residual_rows(history, self.filter))


def residual_rows(returns: Returns, fitted: Filter) -> Array:
    """Lags in a mean use up the first few days."""
    rows = np.zeros(len(returns), dtype=bool)
    rows[returns.own_rows(fitted.column)[fitted.spec.first_row :]] = True
    return rows


def _placed(series: Array, rows: Array) -> Array:
    placed = np.full(len(rows), np.nan)
    placed[rows] = series
    return placed


def tail_notices(margin: Margin) -> list[Notice]:
    texts = []
    for tail in (margin.tails.lower, margin.tails.upper) if margin.tails else ():
        subject = f"{margin.name}: the {tail.side} tail"
        if len(tail.excesses) < _FEW_EXCESSES:
            texts.append(f"{subject} rests on only {len(tail.excesses)} returns")
        if tail.shape_at_bound:
            texts.append(f"{subject}'s shape stopped at its bound of {tail.gpd.shape:g}")
    return [Notice(Kind.THIN_TAIL, text, (margin.name,)) for text in texts]


def fallback(name: str, warning: str) -> Notice:
    return Notice(Kind.FALLBACK, f"{name}: {warning}", (name,))


def named_parameters(values: dict[str, float], assets: tuple[str, ...]) -> dict[str, float]:
    """With each leading market by its name."""
    return {f"lead_{assets[int(k[4:])]}" if k[:4] == "lead" else k: x for k, x in values.items()}


def _stand_in(fitted: Filter) -> tuple[Law | Empirical, str]:
    """The filter's own law, unless either of its tails is thinner than the data's."""
    seen = Empirical(np.sort(fitted.residuals))
    for sign, points in ((-1, _TAIL_POINTS), (1, 1 - _TAIL_POINTS)):
        if (sign * (fitted.law.quantile(points) - seen.quantile(points)) < 0).any():
            return seen, "the residuals' own distribution"
    return fitted.law, f"the {fitted.spec.dist} law"


def with_tails(
    returns: Returns, fitted: Filter, asked: FilterSpec, tail_spec: TailSpec | None
) -> Margin:
    """Where the tails, or the law that was `asked` for, cannot be fitted, another stands in."""
    name = returns.names[fitted.column]
    warnings, cause = fitted.warnings, ""
    law: SemiParametric | Law | Empirical = fitted.law
    try:
        law = fit_semi_parametric(fitted.residuals, tail_spec) if tail_spec else law
    except TailriskError as error:
        cause = str(error)
    if law is fitted.law and fitted.spec.dist == "normal" != asked.dist:
        cause = cause or f"the {asked.dist} law could not be fitted"
    if cause:
        law, stand_in = _stand_in(fitted)
        warnings += (f"{cause}, so {stand_in} stands in for the tails",)
    notices = tuple(fallback(name, warning) for warning in warnings)
    return Margin(name, fitted, law, notices, residual_rows(returns, fitted))

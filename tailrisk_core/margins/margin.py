"""A whole margin: a volatility filter, and the law of what it leaves."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from tailrisk_core.data.returns import Returns
from tailrisk_core.errors import TailriskError
from tailrisk_core.margins.estimation import fit_filter
from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.laws import Law
from tailrisk_core.margins.search import choose_spec
from tailrisk_core.margins.tails import SemiParametric, fit_semi_parametric
from tailrisk_core.numerics.arrays import Array
from tailrisk_core.study.specs import FilterSearch, FilterSpec, TailSpec

_FEW_EXCESSES = 20


@dataclass(frozen=True, eq=False)
class Margin:
    """`tails` is None where the filter's own law is used alone. Warnings all mark a fallback."""

    name: str
    filter: Filter
    tails: SemiParametric | None
    warnings: tuple[str, ...]

    @property
    def law(self) -> SemiParametric | Law:
        return self.tails or self.filter.law

    @cached_property
    def uniforms(self) -> Array:
        """The probability integral transform of the residuals."""
        return self.law.cdf(self.filter.residuals)


def tail_warnings(margin: Margin) -> list[str]:
    found = []
    for tail in (margin.tails.lower, margin.tails.upper) if margin.tails else ():
        subject = f"{margin.name}: the {tail.side} tail"
        if len(tail.excesses) < _FEW_EXCESSES:
            found.append(f"{subject} rests on only {len(tail.excesses)} days")
        if tail.shape_at_bound:
            found.append(f"{subject}'s shape stopped at its bound of {tail.gpd.shape:g}")
    return found


def named_parameters(values: dict[str, float], assets: tuple[str, ...]) -> dict[str, float]:
    """With each leading market by its name."""
    return {f"lead_{assets[int(k[4:])]}" if k[:4] == "lead" else k: x for k, x in values.items()}


@lru_cache(maxsize=256)
def fit_margin(
    returns: Returns,
    column: int,
    filter_spec: FilterSpec | FilterSearch,
    tail_spec: TailSpec | None,
) -> Margin:
    if isinstance(filter_spec, FilterSearch):
        filter_spec = choose_spec(returns, column, filter_spec)
    name, fitted = returns.names[column], fit_filter(returns, column, filter_spec)
    warnings, tails = fitted.warnings, None
    if tail_spec:
        try:
            tails = fit_semi_parametric(fitted.residuals, tail_spec)
        except TailriskError as cause:
            warnings += (f"{cause}, so the {fitted.spec.dist} law stands in for the tails",)
    return Margin(name, fitted, tails, tuple(f"{name}: {warning}" for warning in warnings))

"""The part of a study that each stage sees. Being hashable, these are also the cache keys."""

from dataclasses import dataclass
from typing import Literal

from tailrisk_engine.jobs.keys import stored_as

Mean = Literal["constant", "zero", "ar1", "arma", "lead-lag", "ridge"]
Distribution = Literal[
    "t", "normal", "skew-t", "ged", "skew-normal", "skew-ged", "asymmetric-t", "ast"
]
Interior = Literal["empirical", "kernel"]
Criterion = Literal["aic", "bic"]
VineCriterion = Literal["aic", "bic", "hq"]
Grid = Literal["quick", "full"]
VineKind = Literal["r", "c", "d"]
Dynamics = Literal["patton", "score"]
Objective = Literal["min-es", "crra"]

# Each is a file in margins/volatility. Those of the grid are the Korean dissertation's.
VOLATILITY_MODELS = ["gjr", "garch", "egarch", "aparch", "igarch", "score", "sv", "range", "none"]
GRID_MODELS = ("garch", "gjr", "egarch", "aparch", "igarch")
# Each is a class in dependence/families. The classic and lopsided ones have compiled fits.
CLASSIC_FAMILIES = ("gaussian", "student", "clayton", "gumbel", "frank", "joe")
LOPSIDED_FAMILIES = ("bb1", "student-gumbel")
ALL_FAMILIES = (*CLASSIC_FAMILIES, "bb1", "bb6", "bb7", "bb8", "tawn")  # `all`: pyvinecopulib's
VINE_FAMILIES = (*ALL_FAMILIES, "student-gumbel")
PAIR_FAMILIES = (*VINE_FAMILIES, "bb2", "bb3", "bb4", "bb5")


@stored_as("FilterSpec mean vol dist ar ma p q leaders")
@dataclass(frozen=True)
class FilterSpec:
    """Mean × volatility × law. `p` counts lagged shocks and `q` lagged variances."""

    mean: Mean = "constant"
    vol: str = "gjr"
    dist: Distribution = "t"
    ar: int = 0
    ma: int = 0
    p: int = 1
    q: int = 1
    leaders: tuple[int, ...] = ()  # the columns that a lead-lag mean has selected

    @property
    def has_constant(self) -> bool:
        return self.mean not in ("zero", "ridge")  # a ridge has its own

    @property
    def first_row(self) -> int:
        """The rows before it serve only as lags."""
        return max(self.ar, int(self.mean in ("lead-lag", "ridge")))

    def lagged(self, column: int) -> list[tuple[int, int]]:
        """The (column, lag) of each regressor after the constant."""
        return [(column, lag + 1) for lag in range(self.ar)] + [(x, 1) for x in self.leaders]


@stored_as("FilterSearch criterion")
@dataclass(frozen=True)
class FilterSearch:
    """The best filter of the quick grid, in whichever window is fitted."""

    criterion: Criterion


@stored_as("TailSpec lower upper lower_value upper_value interior")
@dataclass(frozen=True)
class TailSpec:
    """The share of residuals in each tail, unless a value gives its threshold."""

    lower: float = 0.1
    upper: float = 0.1
    lower_value: float | None = None
    upper_value: float | None = None
    interior: Interior = "empirical"
    prior: bool = False  # whether the shapes are drawn toward the usual one


@stored_as(
    "VineSpec kind order families criterion independence_test truncation dynamic pair_family"
)
@dataclass(frozen=True)
class VineSpec:
    """`order` holds column numbers: a C-vine's first roots, or the start of a D-vine's path."""

    kind: VineKind = "r"
    order: tuple[int, ...] = ()
    families: tuple[str, ...] = CLASSIC_FAMILIES
    criterion: VineCriterion = "aic"
    independence_test: bool = False
    truncation: int | None = None  # the last tree that is fitted
    dynamic: bool = False
    pair_family: str = ""  # if set, the family of every pair's own copula
    days: int | None = None  # if set, only the latest so many are fitted
    dynamics: Dynamics = "patton"  # the recursion, if `dynamic`
    gaussian_after: int | None = None  # the last tree whose families are chosen


@stored_as("MovingSpec")
@dataclass(frozen=True)
class MovingSpec:
    """A Student copula whose correlation moves each day. It has nothing to choose."""

"""The part of a study that each stage sees. Being hashable, these are also the cache keys."""

from dataclasses import dataclass
from typing import Literal

Mean = Literal["constant", "zero", "ar1", "arma"]
Volatility = Literal["gjr", "garch", "egarch"]
Distribution = Literal["t", "normal", "skew-t", "ged"]
VineKind = Literal["r", "c", "d"]

CLASSIC_FAMILIES = ("gaussian", "student", "clayton", "gumbel", "frank", "joe")
VINE_FAMILIES = (*CLASSIC_FAMILIES, "bb1", "bb6", "bb7", "bb8", "tawn")


@dataclass(frozen=True)
class FilterSpec:
    """Mean × volatility × law. `p` counts lagged shocks and `q` lagged variances."""

    mean: Mean = "constant"
    vol: Volatility = "gjr"
    dist: Distribution = "t"
    ar: int = 0
    ma: int = 0
    p: int = 1
    q: int = 1

    @property
    def label(self) -> str:
        mean = {"constant": "", "zero": "zero-mean ", "ar1": "AR(1)-"}.get(
            self.mean, f"ARMA({self.ar},{self.ma})-"
        )
        return f"{mean}{self.vol.upper()}({self.p},{self.q})-{self.dist}"


@dataclass(frozen=True)
class TailSpec:
    """The share of residuals in each tail."""

    lower: float = 0.1
    upper: float = 0.1


@dataclass(frozen=True)
class VineSpec:
    """`order` holds column numbers: a C-vine's first roots, or the start of a D-vine's path."""

    kind: VineKind = "r"
    order: tuple[int, ...] = ()
    families: tuple[str, ...] = CLASSIC_FAMILIES

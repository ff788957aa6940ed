from bisect import bisect
from itertools import accumulate
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from tailrisk_data import MAX_ASSETS, OPTIONAL, Names, Settings, positions, setting
from tailrisk_engine import (
    ALL_FAMILIES,
    CLASSIC_FAMILIES,
    PAIR_FAMILIES,
    VINE_FAMILIES,
    Dynamics,
    Kind,
    Notice,
    Remedy,
    VineCriterion,
    VineKind,
    VineSpec,
)

# To name one of these, and no `copula`, is to ask for a forecast by that vine.
VINE_SETTINGS = frozenset(
    (
        *("vine", "order", "families", "criterion", "independence_test", "truncation"),
        *("chosen_edges", "dynamic", "dynamics", "vine_window", "covar_family"),
    )
)


class DependenceSettings(Settings):
    copula: Literal["vine", "moving"] = setting(
        "vine",
        "Forecast's copula",
        "vine: the one that the vine's settings choose. moving: a Student copula whose "
        "correlation follows recent {days} and volatility; the vine then describes history alone.",
    )
    vine: VineKind = setting(
        "r",
        "Vine",
        "How markets are joined in pairs. r: any tree; c: a star around one market; d: a chain.",
    )
    order: Names = setting(
        (),
        "Order",
        "The markets at the centre of a C-vine, or at the start of a D-vine; the rest is selected.",
    )
    families: Names = setting(
        CLASSIC_FAMILIES,
        "Families",
        f"The copulas tried for each pair: some of {', '.join(VINE_FAMILIES)}; "
        "classic (the first six) or all (the first eleven).",
    )
    criterion: VineCriterion = setting(
        "aic", "Criterion", "The information criterion that chooses each pair's copula."
    )
    independence_test: bool = setting(
        False,
        "Independence test",
        "Take a pair as independent unless its Kendall's τ differs from zero at 5%.",
    )
    truncation: Annotated[Annotated[int, Field(ge=1, le=MAX_ASSETS)] | None, OPTIONAL] = setting(
        None,
        "Last tree",
        "The last tree of the vine to fit; later ones are independent. Default: fit all.",
    )
    chosen_edges: Annotated[Annotated[int, Field(ge=1, le=20_000)] | None, OPTIONAL] = setting(
        None,
        "Edges chosen",
        "Families are chosen for the first tree, and for more while they hold this many edges in "
        "all. Later trees are Gaussian, which is quick. Default: choose for all.",
    )
    dynamic: bool = setting(
        False,
        "Time-varying",
        "Let each pair's dependence move through time, where that fits better.",
    )
    dynamics: Dynamics = setting(
        "patton",
        "Dynamics",
        "How time-varying dependence moves: by Patton's recursion, or driven by its score.",
    )
    vine_window: Annotated[Annotated[int, Field(ge=100, le=10_000)] | None, OPTIONAL] = setting(
        None, "Vine window", "The latest {days} that a forecast's vine is fitted to. Default: all."
    )
    covar_family: str = setting(
        "",
        "CoVaR family",
        "One copula for every pair's CoVaR: any of the vine's families, or bb2 to bb5.",
    )
    crash_share: float = setting(
        0.05,
        "Tail level q",
        "The share of {days} that count as a crash in λ(q), the chance that "
        "one market crashes when another does.",
        ge=0.01,
        le=0.3,
    )
    shift: Names = setting(
        (),
        "Take a {day} earlier",
        "Markets that close last, taken a {day} earlier in the dependence views but in no "
        "forecast.",
    )

    @field_validator("families")
    @classmethod
    def _known_families(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        groups = {"classic": CLASSIC_FAMILIES, "all": ALL_FAMILIES}
        chosen = {family for name in names for family in groups.get(name.lower(), [name.lower()])}
        if not chosen or chosen - set(VINE_FAMILIES):
            unknown = ", ".join(sorted(chosen - set(VINE_FAMILIES))) or "an empty list"
            raise ValueError(f"{unknown} is not classic, all, or among {', '.join(VINE_FAMILIES)}")
        return tuple(family for family in VINE_FAMILIES if family in chosen)

    @field_validator("covar_family")
    @classmethod
    def _known_pair_family(cls, name: str) -> str:
        if name and name.lower() not in PAIR_FAMILIES:
            raise ValueError(f"{name[:60]} is not among {', '.join(PAIR_FAMILIES)}")
        return name.lower()

    @model_validator(mode="after")
    def _order_fits_the_vine(self) -> Self:
        if self.order and self.vine == "r":
            raise ValueError("An order applies to a C- or D-vine only: set vine to c or d")
        return self

    @property
    def idle_notices(self) -> tuple[Notice, ...]:
        """Of settings that act on a forecast by the vine alone, if they are set to no effect."""
        settings = {"the time-varying vine": self.dynamic, "the CoVaR family": self.covar_family}
        unused = [name for name, value in settings.items() if value]
        if self.copula == "vine" or not unused:
            return ()
        text = f"The moving copula does not use {' or '.join(unused)} that you set"
        remedy = Remedy("Forecast with the vine", {"copula": "vine"})
        return (Notice(Kind.IDLE_SETTING, text, remedy=remedy),)

    def chosen_trees(self, count: int) -> int | None:
        """How many trees of a vine on `count` markets get their families chosen, unless all."""
        sizes = list(accumulate(range(count - 1, 0, -1)))
        trees = max(bisect(sizes, self.chosen_edges or count**2), 1)
        return min(trees, self.truncation or trees) if trees < count - 1 else None

    def fitted_edges(self, count: int) -> int:
        """How many edges those trees hold, which is what a vine costs."""
        return sum(range(count - 1, 0, -1)[: self.chosen_trees(count) or self.truncation])

    def vine_spec(self, assets: tuple[str, ...]) -> VineSpec:
        return VineSpec(
            self.vine,
            positions(self.order, assets, "order"),
            self.families,
            self.criterion,
            self.independence_test,
            self.truncation,
            self.dynamic,
            self.covar_family,
            self.vine_window,
            self.dynamics if self.dynamic else VineSpec.dynamics,  # idle, it stays out of keys
            self.chosen_trees(len(assets)),
        )

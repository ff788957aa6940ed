from typing import Self

from pydantic import field_validator, model_validator

from tailrisk_core.settings.base import Names, Settings, positions, setting
from tailrisk_core.specs import (
    CLASSIC_FAMILIES,
    VINE_FAMILIES,
    VineKind,
    VineSpec,
)


class DependenceSettings(Settings):
    vine: VineKind = setting("r", "Vine", "r: any tree; c: a star around a root; d: a path.")
    order: Names = setting(
        (),
        "Order",
        "A C-vine's first roots, or the start of a D-vine's path; the rest is selected.",
    )
    families: Names = setting(
        CLASSIC_FAMILIES,
        "Families",
        f"Candidates for each edge: classic, all, or some of {', '.join(VINE_FAMILIES)}.",
    )
    shift: Names = setting(
        (),
        "Take a day earlier",
        "Markets that close last, taken a day earlier in the dependence views but in no forecast.",
    )

    @field_validator("families")
    @classmethod
    def _known_families(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        groups = {"classic": CLASSIC_FAMILIES, "all": VINE_FAMILIES}
        chosen = {family for name in names for family in groups.get(name.lower(), [name.lower()])}
        if not chosen or chosen - set(VINE_FAMILIES):
            unknown = ", ".join(sorted(chosen - set(VINE_FAMILIES))) or "an empty list"
            raise ValueError(f"{unknown} is not classic, all, or among {', '.join(VINE_FAMILIES)}")
        return tuple(family for family in VINE_FAMILIES if family in chosen)

    @model_validator(mode="after")
    def _order_fits_the_vine(self) -> Self:
        if self.order and self.vine == "r":
            raise ValueError("An order applies to a C- or D-vine only: set vine to c or d")
        return self

    def vine_spec(self, assets: tuple[str, ...]) -> VineSpec:
        return VineSpec(self.vine, positions(self.order, assets, "order"), self.families)

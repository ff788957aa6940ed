import math
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from tailrisk_core.errors import TailriskError
from tailrisk_core.settings.base import LIST, OPTIONAL, Settings, setting
from tailrisk_core.settings.data import Day

Level = Annotated[float, Field(ge=0.5, le=0.9999)]


class ForecastSettings(Settings):
    weights: Annotated[tuple[float, ...], LIST] = setting(
        (), "Weights", "One for each asset, summing to 1. Default: equal."
    )
    levels: Annotated[tuple[Level, ...], LIST] = setting(
        (0.95, 0.99),
        "Levels",
        "Confidence levels of VaR, ES and CoVaR.",
        min_length=1,
        max_length=6,
    )
    distress: Annotated[Level | None, OPTIONAL] = setting(
        None, "Distress level", "The source's VaR level in CoVaR. Default: the target's level."
    )
    test_start: Day = setting(
        None, "Test from", "The first day to forecast. Default: about the last 500 days."
    )
    window: Annotated[Annotated[int, Field(ge=100, le=10_000)] | None, OPTIONAL] = setting(
        None, "Window", "Days in each fit. Default: 1,000 where the data allow."
    )
    refit: int = setting(
        5, "Refit every", "Days between refits; volatility updates daily.", ge=1, le=10_000
    )
    draws: int = setting(10_000, "Draws", "Scenarios for each forecast.", ge=100, le=200_000)
    seed: int = setting(0, "Seed", "Seed of the scenarios.", ge=0, le=2**32 - 1)

    @field_validator("levels")
    @classmethod
    def _ascending(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(levels)))

    @model_validator(mode="after")
    def _weights_sum_to_one(self) -> Self:
        # The slack lets thirds be typed as 0.33.
        if self.weights and abs(sum(self.weights) - 1) > 0.0101:
            raise ValueError(f"The weights sum to {sum(self.weights):.4g}; they must sum to 1")
        return self

    def weights_for(self, assets: tuple[str, ...]) -> tuple[float, ...]:
        if not self.weights:
            return (1 / len(assets),) * len(assets)
        if len(self.weights) != len(assets):
            raise TailriskError(
                f"There are {len(self.weights)} weights for {len(assets)} assets "
                f"({', '.join(assets)}); give one for each."
            )
        return tuple(weight / math.fsum(self.weights) for weight in self.weights)

    @property
    def distress_levels(self) -> tuple[float, ...]:
        """The source's level that goes with each of the target's."""
        return tuple(self.distress or level for level in self.levels)

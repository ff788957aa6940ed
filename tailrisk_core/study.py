"""Every setting, declared once. Widgets, URLs, TOML files and flags are views of `Study`."""

import csv
import math
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from tailrisk_core.errors import TailriskError
from tailrisk_core.presets import PRESETS, SAMPLE_SERIES
from tailrisk_core.specs import (
    CLASSIC_FAMILIES,
    VINE_FAMILIES,
    Alignment,
    Distribution,
    FilterSpec,
    Mean,
    TailSpec,
    VineKind,
    VineSpec,
    Volatility,
)

MAX_ASSETS = 50


def split_list(value: Any) -> Any:
    """Read a comma list. An item that holds a comma is quoted, as in CSV."""
    if isinstance(value, str):
        items = next(csv.reader([" ".join(value.splitlines())], skipinitialspace=True), [])
        return tuple(item.strip() for item in items if item.strip())
    return value


def _blank_is_none(value: Any) -> Any:
    return None if value == "" else value


_LIST, _OPTIONAL = BeforeValidator(split_list), BeforeValidator(_blank_is_none)
Names = Annotated[tuple[str, ...], _LIST]
Day = Annotated[date | None, _OPTIONAL]
Level = Annotated[float, Field(ge=0.5, le=0.9999)]
Share = Annotated[float, Field(ge=0.01, le=0.3)]


def _setting(default: Any, title: str, description: str, **limits: Any) -> Any:
    return Field(default, title=title, description=description, **limits)


class Study(BaseModel):
    """The settings of an analysis. `tail=` sets both tails. Bad values raise `TailriskError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    preset: str = _setting("sample", "Preset", f"A named study: {', '.join(PRESETS)}.")
    data: tuple[str, ...] = _setting((), "Price files", "A price file or a folder of them.")
    uploads: Names = _setting((), "Uploads", "Keys of files uploaded to the dashboard.")
    tickers: Names = _setting((), "Yahoo tickers", "Further series to download from Yahoo.")
    assets: Names = _setting((), "Markets", "The series to study. Default: all.")
    weights: Annotated[tuple[float, ...], _LIST] = _setting(
        (), "Weights", "One for each asset, summing to 1. Default: equal."
    )
    start: Day = _setting(None, "From", "The first date to use.")
    end: Day = _setting(None, "To", "The last date to use.")
    align: Alignment = _setting(
        "common-dates",
        "Alignment",
        "common-dates takes returns between shared dates; own-calendar takes each market's own "
        "returns and drops the moves on dates not shared.",
    )

    mean: Mean = _setting("constant", "Mean", "The model of the expected return.")
    vol: Volatility = _setting("gjr", "Volatility", "The model of volatility.")
    dist: Distribution = _setting("t", "Innovations", "The law assumed in fitting the filter.")
    ar_order: int = _setting(1, "AR order", "Lagged returns in an arma mean.", ge=0, le=3)
    arch_order: int = _setting(1, "Shock lags", "Lagged shocks in the variance.", ge=1, le=2)
    garch_order: int = _setting(1, "Variance lags", "Lagged variances in the variance.", ge=1, le=2)
    lower_tail: Share = _setting(0.1, "Lower tail", "The share of days in the tail of losses.")
    upper_tail: Share = _setting(0.1, "Upper tail", "The share of days in the tail of gains.")

    vine: VineKind = _setting("r", "Vine", "r: any tree; c: a star around a root; d: a path.")
    order: Names = _setting(
        (),
        "Order",
        "A C-vine's first roots, or the start of a D-vine's path; the rest is selected.",
    )
    families: Names = _setting(
        CLASSIC_FAMILIES,
        "Families",
        f"Candidates for each edge: classic, all, or some of {', '.join(VINE_FAMILIES)}.",
    )

    levels: Annotated[tuple[Level, ...], _LIST] = _setting(
        (0.95, 0.99),
        "Levels",
        "Confidence levels of VaR, ES and CoVaR.",
        min_length=1,
        max_length=6,
    )
    distress: Annotated[Level | None, _OPTIONAL] = _setting(
        None, "Distress level", "The source's VaR level in CoVaR. Default: the target's level."
    )
    test_start: Day = _setting(
        None, "Test from", "The first day to forecast. Default: about the last 500 days."
    )
    window: Annotated[Annotated[int, Field(ge=100, le=10_000)] | None, _OPTIONAL] = _setting(
        None, "Window", "Days in each fit. Default: 1,000 where the data allow."
    )
    refit: int = _setting(
        5, "Refit every", "Days between refits; volatility updates daily.", ge=1, le=10_000
    )
    draws: int = _setting(10_000, "Draws", "Scenarios for each forecast.", ge=100, le=200_000)
    seed: int = _setting(0, "Seed", "Seed of the scenarios.", ge=0, le=2**32 - 1)

    def __init__(self, /, **settings: Any) -> None:
        try:
            super().__init__(**_with_preset(settings))
        except ValidationError as error:
            raise TailriskError(_explain(error)) from None

    @field_validator("data", mode="before")
    @classmethod
    def _paths_as_text(cls, paths: Any) -> tuple[str, ...]:
        return tuple(map(str, paths if isinstance(paths, list | tuple) else [paths]))

    @field_validator("assets", "order", "tickers", "uploads")
    @classmethod
    def _distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if len(names) > MAX_ASSETS:
            raise ValueError(f"{len(names)} are named, and the limit is {MAX_ASSETS}")
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"{name} is named twice")
        return names

    @field_validator("families")
    @classmethod
    def _known_families(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        groups = {"classic": CLASSIC_FAMILIES, "all": VINE_FAMILIES}
        chosen = {family for name in names for family in groups.get(name.lower(), [name.lower()])}
        if not chosen or chosen - set(VINE_FAMILIES):
            unknown = ", ".join(sorted(chosen - set(VINE_FAMILIES))) or "an empty list"
            raise ValueError(f"{unknown} is not classic, all, or among {', '.join(VINE_FAMILIES)}")
        return tuple(family for family in VINE_FAMILIES if family in chosen)

    @field_validator("levels")
    @classmethod
    def _ascending(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(levels)))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"The start, {self.start}, is after the end, {self.end}")
        # The slack lets thirds be typed as 0.33.
        if self.weights and abs(sum(self.weights) - 1) > 0.0101:
            raise ValueError(f"The weights sum to {sum(self.weights):.4g}; they must sum to 1")
        if self.assets:
            self.weights_for(self.assets)
        if self.order and self.vine == "r":
            raise ValueError("An order applies to a C- or D-vine only: set vine to c or d")
        return self

    def replace(self, **changes: Any) -> "Study":
        """A validated copy with some settings changed."""
        return Study(**(dict(self) | _with_both_tails(changes)))

    def departures(self) -> dict[str, Any]:
        """The preset, and the settings that differ from it."""
        preset = Study(preset=self.preset)
        changed = {name: value for name, value in self if value != getattr(preset, name)}
        return {"preset": self.preset} | changed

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

    def filter_spec(self) -> FilterSpec:
        ar = {"ar1": 1, "arma": self.ar_order}.get(self.mean, 0)
        return FilterSpec(self.mean, self.vol, self.dist, ar, 0, self.arch_order, self.garch_order)

    def tail_spec(self) -> TailSpec:
        return TailSpec(self.lower_tail, self.upper_tail)

    def vine_spec(self, assets: tuple[str, ...]) -> VineSpec:
        for name in self.order:
            if name not in assets:
                raise TailriskError(
                    f"The order names {name}, which is not among {', '.join(assets)}."
                )
        return VineSpec(self.vine, tuple(map(assets.index, self.order)), self.families)


def _with_both_tails(settings: Mapping[str, Any]) -> dict[str, Any]:
    rest = dict(settings)
    if "tail" not in rest:
        return rest
    return dict.fromkeys(("lower_tail", "upper_tail"), rest.pop("tail")) | rest


def _with_preset(settings: Mapping[str, Any]) -> dict[str, Any]:
    name = settings.get("preset")
    if name is None:
        own_series = any(settings.get(source) for source in ("data", "uploads", "tickers"))
        assets = split_list(settings.get("assets", ()))
        in_sample = isinstance(assets, list | tuple) and all(x in SAMPLE_SERIES for x in assets)
        name = "sample" if in_sample and not own_series else "custom"
    if not isinstance(name, str) or name not in PRESETS:
        raise TailriskError(f"There is no preset {name!r}. Choose from {', '.join(PRESETS)}.")
    return PRESETS[name].settings | _with_both_tails(settings) | {"preset": name}


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    cause = first["msg"].removeprefix("Value error, ").rstrip(".")
    if not first["loc"]:
        return f"{cause}."
    name = str(first["loc"][0]).replace("_", "-")
    if first["type"] == "extra_forbidden":
        return f"There is no setting named {name}."
    if first["type"] == "value_error":
        return f"Bad {name}: {cause}."
    return f"Bad {name} {str(first['input'])[:60]!r}: {cause.replace('Input', 'it')}."

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, field_validator
from pydantic_core import PydanticKnownError

from tailrisk_data import OPTIONAL, Settings, Texts, explain, parse_pairs, setting
from tailrisk_engine import (
    VOLATILITY_MODELS,
    Distribution,
    FilterSearch,
    FilterSpec,
    Interior,
    Mean,
    TailSpec,
)

Share = Annotated[float, Field(ge=0.01, le=0.3)]
Threshold = Annotated[float | None, OPTIONAL]


class OneMargin(Settings):
    """What each asset may set for itself."""

    mean: Mean = setting(
        "constant",
        "Mean",
        "The model of the expected return. lead-lag and ridge use other markets' previous {day}.",
    )
    vol: str = setting(
        "gjr",
        "Volatility",
        "The model of volatility. gjr lets falls raise it more than rises; range also reads "
        "highs and lows.",
    )
    dist: Distribution = setting(
        "t", "Innovations", "The distribution of shocks that is assumed in fitting volatility."
    )
    ar_order: int = setting(1, "AR order", "Lagged returns in an arma mean.", ge=0, le=3)
    ma_order: int = setting(1, "MA order", "Lagged shocks in an arma mean.", ge=0, le=3)
    arch_order: int = setting(1, "Shock lags", "Lagged shocks in the variance.", ge=1, le=2)
    garch_order: int = setting(1, "Variance lags", "Lagged variances in the variance.", ge=1, le=2)
    select: Literal["off", "aic", "bic"] = setting(
        "off",
        "Automatic choice",
        "Choose the mean, volatility and distribution by this criterion, afresh in every window.",
    )
    tails: Literal["gpd", "off"] = setting(
        "gpd",
        "Tails",
        "gpd fits extreme-value tails; off keeps the distribution assumed for shocks.",
    )
    lower_tail: Share = setting(0.1, "Lower tail", "The share of {days} in the tail of losses.")
    upper_tail: Share = setting(0.1, "Upper tail", "The share of {days} in the tail of gains.")
    lower_threshold: Threshold = setting(
        None,
        "Lower threshold",
        "The residual at which the lower tail begins, such as -1.5, in place of its share.",
    )
    upper_threshold: Threshold = setting(
        None,
        "Upper threshold",
        "The residual at which the upper tail begins, such as 1.5, in place of its share.",
    )
    tail_prior: bool = setting(
        False,
        "Prior on the tails",
        "Draw the shape of the forecast's tails toward the usual one, so that no tail ends.",
    )
    interior: Interior = setting(
        "empirical",
        "Interior",
        "The distribution between the tails: as observed, or smoothed by a kernel.",
    )

    @field_validator("vol")
    @classmethod
    def _known_model(cls, name: str) -> str:
        if name not in VOLATILITY_MODELS:
            raise PydanticKnownError("literal_error", {"expected": ", ".join(VOLATILITY_MODELS)})
        return name

    def filter_spec(self) -> FilterSpec | FilterSearch:
        if self.select != "off":
            return FilterSearch(self.select)
        ar, ma = {"ar1": (1, 0), "arma": (self.ar_order, self.ma_order)}.get(self.mean, (0, 0))
        return FilterSpec(self.mean, self.vol, self.dist, ar, ma, self.arch_order, self.garch_order)

    def tail_spec(self) -> TailSpec | None:
        values = self.lower_threshold, self.upper_threshold
        spec = TailSpec(self.lower_tail, self.upper_tail, *values, self.interior, self.tail_prior)
        return None if self.tails == "off" else spec


def filter_settings(spec: FilterSpec) -> dict[str, Any]:
    """The settings that give a spec."""
    found = {"select": "off", "mean": spec.mean, "vol": spec.vol, "dist": spec.dist}
    lags = {"ar_order": spec.ar, "ma_order": spec.ma} if spec.mean == "arma" else {}
    return found | lags | {"arch_order": spec.p, "garch_order": spec.q}


class MarginSettings(OneMargin):
    pooling: float = setting(
        0.0,
        "Pooling",
        "How far each market's forecast volatility is drawn toward the markets' common move, "
        "from 0 to 1.",
        ge=0,
        le=1,
    )
    asset_models: Texts = setting(
        (), "Models by market", "One market's own settings, as in SSE:vol=egarch+dist=skew-t."
    )

    @field_validator("asset_models")
    @classmethod
    def _valid_for_a_margin(cls, items: tuple[str, ...]) -> tuple[str, ...]:
        for item in items:
            asset, _, pairs = item.rpartition(":")
            if not asset:
                raise ValueError(f"{item[:60]} is not of the form MARKET:setting=value")
            try:
                OneMargin(**parse_pairs(pairs))
            except ValidationError as error:
                raise ValueError(f"for {asset}: {explain(error)}") from None
        return items

    @property
    def own_settings(self) -> dict[str, dict[str, Any]]:
        parts = (item.rpartition(":") for item in self.asset_models)
        return {asset: parse_pairs(pairs) for asset, _, pairs in parts}

    def for_asset(self, asset: str) -> OneMargin:
        shared = {name: getattr(self, name) for name in OneMargin.model_fields}
        return OneMargin(**(shared | self.own_settings.get(asset, {})))

    def with_own(self, asset: str, changes: Mapping[str, Any]) -> tuple[str, ...]:
        """`asset_models` after changing one asset's own settings. None drops a setting."""
        own = self.own_settings
        own[asset] = {
            k: v for k, v in (own.get(asset, {}) | dict(changes)).items() if v is not None
        }
        return tuple(
            f"{name}:{'+'.join(f'{key}={value}' for key, value in settings.items())}"
            for name, settings in own.items()
            if settings
        )

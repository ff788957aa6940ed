from typing import Annotated

from pydantic import Field

from tailrisk_core.settings.base import Settings, setting
from tailrisk_core.specs import (
    Distribution,
    FilterSpec,
    Mean,
    TailSpec,
    Volatility,
)

Share = Annotated[float, Field(ge=0.01, le=0.3)]


class MarginSettings(Settings):
    mean: Mean = setting("constant", "Mean", "The model of the expected return.")
    vol: Volatility = setting("gjr", "Volatility", "The model of volatility.")
    dist: Distribution = setting("t", "Innovations", "The law assumed in fitting the filter.")
    ar_order: int = setting(1, "AR order", "Lagged returns in an arma mean.", ge=0, le=3)
    arch_order: int = setting(1, "Shock lags", "Lagged shocks in the variance.", ge=1, le=2)
    garch_order: int = setting(1, "Variance lags", "Lagged variances in the variance.", ge=1, le=2)
    lower_tail: Share = setting(0.1, "Lower tail", "The share of days in the tail of losses.")
    upper_tail: Share = setting(0.1, "Upper tail", "The share of days in the tail of gains.")

    def filter_spec(self) -> FilterSpec:
        ar = {"ar1": 1, "arma": self.ar_order}.get(self.mean, 0)
        return FilterSpec(self.mean, self.vol, self.dist, ar, 0, self.arch_order, self.garch_order)

    def tail_spec(self) -> TailSpec:
        return TailSpec(self.lower_tail, self.upper_tail)

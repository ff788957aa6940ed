import math
from typing import Annotated, Literal, Self

from pydantic import field_validator, model_validator

from tailrisk_data import LIST, Names, Settings, Texts, major_unit, setting
from tailrisk_engine import Objective, TailriskError

USUAL_STRESS = "q0.01"


def parse_stress(item: str) -> tuple[str, bool, float]:
    """The market, whether the number is a quantile, and the number."""
    name, _, text = item.rpartition("=")
    quantile = text.startswith("q")
    try:
        number = float(text.removeprefix("q"))
    except ValueError:
        number = math.nan
    if not (name and math.isfinite(number)):
        raise ValueError(f"{item[:60]} is neither like KOSPI=5 nor like KOSPI=q0.01")
    if quantile and not 1e-6 <= number <= 1 - 1e-6:
        raise ValueError(f"the quantile {number:g} is beyond the model's range, 1e-6 to 1 − 1e-6")
    return name, quantile, number


class PortfolioSettings(Settings):
    weights: Annotated[tuple[float, ...], LIST] = setting(
        (), "Weights", "In place of holdings: one for each market, summing to 1. Default: equal."
    )
    portfolio_value: float = setting(
        1_000_000.0, "Portfolio value", "The money that the weights divide.", gt=0, le=1e18
    )
    pnl: Literal["log", "exact"] = setting(
        "log",
        "Percent returns",
        "How the portfolio's percent return is found: log sums weighted log returns, as the "
        "papers do; exact revalues each position. Money is always exact.",
    )
    hedge: Names = setting((), "Hedged currencies", "Currencies whose moves are hedged, or all.")
    horizon: int = setting(
        1, "Horizon", "The {days} over which the portfolio's risk is summed.", ge=1, le=20
    )
    objective: Objective = setting(
        "min-es",
        "Aim",
        "What the best weights seek: the least ES at the highest level, or the most CRRA utility.",
    )
    risk_aversion: float = setting(
        5.0, "Risk aversion", "The γ of CRRA utility; higher is more cautious.", ge=0.1, le=50
    )
    min_weight: float = setting(
        0.0,
        "Least weight",
        "The least that the best weights give a market; below 0 allows shorts.",
        ge=-5,
        le=1,
    )
    max_weight: float = setting(
        1.0, "Greatest weight", "The most that the best weights give a market.", ge=0, le=5
    )
    stress: Texts = setting(
        (),
        "Stress",
        "Shocks to markets or signals: KOSPI=5 (a fall of 5%), VIX=-50 (a rise of 50%) or "
        "KOSPI=q0.01 (to that quantile).",
    )
    stress_days: int = setting(
        1, "Over {days}", "The {days} over which the shocks are spread evenly.", ge=1, le=20
    )

    @field_validator("hedge")
    @classmethod
    def _currency_codes(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        return tuple("all" if code == "all" else major_unit(code)[0] for code in codes)

    @field_validator("stress")
    @classmethod
    def _each_market_once(cls, items: tuple[str, ...]) -> tuple[str, ...]:
        if len({parse_stress(item)[0] for item in items}) < len(items):
            raise ValueError("name each market once")
        return items

    @model_validator(mode="after")
    def _weights_sum_to_one(self) -> Self:
        # The slack lets thirds be typed as 0.33.
        if self.weights and abs((total := sum(self.weights)) - 1) > 0.0101:
            raise ValueError(
                f"The weights sum to {total:.4g} ({100 * total:.4g}%); they must sum to 1 (100%)"
            )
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

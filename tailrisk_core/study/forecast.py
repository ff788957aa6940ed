from typing import Annotated, Literal

from pydantic import Field, field_validator

from tailrisk_data import LIST, OPTIONAL, Day, Settings, Texts, setting

RIVALS = (
    "historical",
    "filtered-historical",
    "ewma",
    "normal",
    "garch-independent",
    "garch-evt",
    "dcc",
)
NAMED_RIVALS = (*RIVALS, "classic")  # `all` means the first seven
MAX_RIVALS = 16
MOST_FOR_ALL_PAIRS = 12  # markets, under `auto`
PAIR_GROUPS = ("auto", "all", "portfolio")

Level = Annotated[float, Field(ge=0.5, le=0.9999)]


class ForecastSettings(Settings):
    levels: Annotated[tuple[Level, ...], LIST] = setting(
        (0.95, 0.99),
        "Levels",
        "Confidence levels of VaR, ES and CoVaR.",
        min_length=1,
        max_length=6,
    )
    distress: Annotated[Level | None, OPTIONAL] = setting(
        None,
        "Distress level",
        "In CoVaR, a market is in distress beyond its VaR at this level. Default: CoVaR's own.",
    )
    covar_pairs: Texts = setting(
        ("all",),
        "CoVaR pairs",
        "The pairs whose CoVaR is backtested: all, portfolio (given each market), auto (all up to "
        f"{MOST_FOR_ALL_PAIRS} markets, else portfolio), or pairs such as SP500:KOSPI.",
        min_length=1,
    )
    shown: Literal["all", "largest"] = setting(
        "all",
        "Markets shown",
        f"Which of more than {MOST_FOR_ALL_PAIRS} markets a command or a report takes one by one, "
        f"or pair by pair: all, or the {MOST_FOR_ALL_PAIRS} largest risks. It changes no figure.",
    )
    test_start: Day = setting(
        None, "Test from", "The backtest's first {day}. Default: about 500 {days} before the end."
    )
    window: Annotated[Annotated[int, Field(ge=100, le=10_000)] | None, OPTIONAL] = setting(
        None,
        "Window",
        "{Days} in each of the backtest's fits. Default: 1,000 where the data allow.",
    )
    refit: int = setting(
        5, "Refit every", "{Days} between refits; volatility updates {daily}.", ge=1, le=10_000
    )
    basis: Literal["all", "window"] = setting(
        "all",
        "{Tomorrow} rests on",
        "What {tomorrow}'s forecast is fitted to: all the data, or the backtest's window, so that "
        "the figure is the one tested.",
    )
    draws: int = setting(
        10_000, "Draws", "Simulated scenarios for each forecast.", ge=100, le=200_000
    )
    seed: int = setting(0, "Seed", "The random seed of the scenarios.", ge=0, le=2**32 - 1)

    compare: Texts = setting(
        ("garch-independent",),
        "Rivals",
        f"Other models to backtest: all, some of {', '.join(NAMED_RIVALS)}, "
        "or variants such as vol=garch+families=frank.",
    )
    versus: str = setting(
        "families=gaussian",
        "Against",
        "The model whose best portfolio is compared with this one's, out of sample.",
    )

    @field_validator("compare")
    @classmethod
    def _a_few_distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        every = (
            x for name in names for x in (RIVALS if name == "all" else [name.replace(" ", "+")])
        )
        if len(chosen := tuple(dict.fromkeys(every))) > MAX_RIVALS:
            raise ValueError(f"{len(chosen)} are named, and the limit is {MAX_RIVALS}")
        return chosen

    @field_validator("covar_pairs")
    @classmethod
    def _groups_or_pairs(cls, items: tuple[str, ...]) -> tuple[str, ...]:
        for item in items:
            if item not in PAIR_GROUPS and ":" not in item:
                raise ValueError(f"{item[:60]} is not {', '.join(PAIR_GROUPS)} or SOURCE:TARGET")
        return tuple(dict.fromkeys(items))

    @field_validator("levels")
    @classmethod
    def _ascending(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(levels)))

    @property
    def distress_levels(self) -> tuple[float, ...]:
        """The source's level that goes with each of the target's."""
        return tuple(self.distress or level for level in self.levels)

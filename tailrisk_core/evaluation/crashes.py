"""A stress test's record on real crashes, beside a beta's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from tailrisk_core.evaluation.league import diebold_mariano
from tailrisk_core.returns.statistics import exact_count
from tailrisk_engine import Kind, Notice
from tailrisk_engine.jobs import Entry
from tailrisk_engine.numerics import Array

WORSE = 0.05  # the share of outcomes that should lie below a forecast's range
FEWEST_CRASHES = 20
_SIGNIFICANCE = 0.05
_MEASURES = ("mean", "low", "high", "crps")


@dataclass(frozen=True, eq=False)
class CrashRecord:
    """`days` has each crash's `date`, the market's `move` and the book's `outcome`, in percent.

    The forecast has its `mean`, its range from `low` to `high` in nine cases of ten, and its
    `crps`. They are NaN where it refused. The beta's begin with `beta_`.
    """

    market: str
    threshold: float
    days: pd.DataFrame
    period: str
    notices: tuple[Notice, ...]

    @classmethod
    def of(
        cls,
        market: str,
        threshold: float,
        dates: Array,
        entry: Entry,
        period: str,
        notices: tuple[Notice, ...] = (),
    ) -> "CrashRecord":
        columns = {
            "date": pd.to_datetime(dates),
            "move": entry["move"],
            "outcome": entry["outcome"],
        }
        for prefix, values in (("", entry["model"]), ("beta_", entry["beta"])):
            columns |= {prefix + name: x for name, x in zip(_MEASURES, values.T, strict=True)}
        if flagged := int((entry["flag"] != "").sum()):
            text = f"{flagged} of the {len(dates)} crashes were forecast with a fallback fit"
            notices = (Notice(Kind.FLAGGED_DAYS, text), *notices)
        return cls(
            market, threshold, pd.DataFrame(columns | {"flag": entry["flag"]}), period, notices
        )

    @property
    def answered(self) -> pd.DataFrame:
        """The scores of both are of these alone."""
        return self.days[self.days["mean"].notna()]

    @property
    def refused(self) -> int:
        return len(self.days) - len(self.answered)

    @property
    def score_ratio(self) -> float:
        """The forecast's CRPS over the beta's. Below one, the forecast is the better."""
        return float(self.answered["crps"].sum() / (self.answered["beta_crps"].sum() or np.nan))

    @property
    def below_range(self) -> Array:
        return np.asarray(self.answered["outcome"] < self.answered["low"])

    @property
    def coverage(self) -> Literal["too few", "held", "too mild", "too harsh"]:
        """By the exact binomial count of outcomes below the range."""
        below = self.below_range
        if len(below) and exact_count(below, WORSE).p_value < _SIGNIFICANCE:
            return "too mild" if below.mean() > WORSE else "too harsh"
        return "held" if len(below) >= FEWEST_CRASHES else "too few"

    @property
    def against_beta(self) -> Literal["too few", "better", "worse", "tie"]:
        """By Diebold and Mariano's test of the two scores."""
        if len(days := self.answered) < FEWEST_CRASHES:
            return "too few"
        test = diebold_mariano(days["beta_crps"].to_numpy(), days["crps"].to_numpy())
        if not test.p_value < _SIGNIFICANCE:
            return "tie"
        return "better" if self.score_ratio < 1 else "worse"

"""Named studies. A setting that the user gives wins over the preset's."""

from dataclasses import dataclass
from typing import Any

from tailrisk_data import PRESET_MARKETS, USUAL_SIGNALS
from tailrisk_engine import CLASSIC_FAMILIES, LOPSIDED_FAMILIES


@dataclass(frozen=True)
class Preset:
    title: str
    settings: dict[str, Any]


PRESETS = {
    "sample": Preset("Sample: US stocks and oil", {}),
    "east-asia": Preset(
        "East Asia (Eo 2025)",
        {
            "assets": PRESET_MARKETS["east-asia"],
            "start": "2014-01-01",
            "end": "2024-12-31",
            "align": "own-calendar",
            "vine": "c",
            "test_start": "2022-10-01",
            "window": 250,
            "refit": 1,
            "draws": 5000,
        },
    ),
    "gold": Preset(
        "Gold and world indices (Čulík)",
        {
            "assets": PRESET_MARKETS["gold"],
            "start": "2005-11-15",
            "end": "2019-12-15",
            "vine": "c",
            "order": ("GOLD",),
        },
    ),
    "six-markets": Preset(
        "Six markets (Park and Lee 2022)",
        {
            "assets": PRESET_MARKETS["six-markets"],
            "start": "2007-01-04",
            "end": "2021-07-09",
        },
    ),
    "korea": Preset(
        "Korean assets in crisis",
        {"assets": PRESET_MARKETS["korea"], "start": "2008-01-02", "end": "2012-05-04"},
    ),
    "custom": Preset("Own choice of markets", {}),
}


# A method is only a set of defaults. Those of `classic` are the settings' own, and never change.
METHODS: dict[str, dict[str, Any]] = {
    "classic": {},
    "recommended": {
        "align": "every-day",
        "pnl": "exact",
        "mean": "ridge",
        "vol": "range",
        "signals": USUAL_SIGNALS,
        "tail_prior": True,
        "pooling": 0.5,
        "copula": "moving",
        "basis": "window",
        "covar_pairs": ("auto",),
        "shown": "largest",
        "families": (*CLASSIC_FAMILIES, *LOPSIDED_FAMILIES),
        "chosen_edges": 66,
        "vine_window": 250,
        "dynamics": "score",
    },
}

"""Named studies. A setting that the user gives wins over the preset's."""

from dataclasses import dataclass
from typing import Any

from tailrisk_core.study.specs import CLASSIC_FAMILIES, LOPSIDED_FAMILIES

SAMPLE_SERIES = ("SP500", "NASDAQ", "WTI")


@dataclass(frozen=True)
class Preset:
    title: str
    settings: dict[str, Any]


PRESETS = {
    "sample": Preset("Sample: US stocks and oil", {}),
    "east-asia": Preset(
        "East Asia (Eo 2025)",
        {
            "assets": ("KOSPI", "SP500", "SSE", "NIKKEI225"),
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
            "assets": (
                *("GOLD", "SP500", "NASDAQ", "DJIA", "FTSE100", "CAC40", "DAX"),
                *("NIKKEI225", "HSI", "SSE", "SZSE_COMPONENT"),
            ),
            "start": "2005-11-15",
            "end": "2019-12-15",
            "vine": "c",
            "order": ("GOLD",),
        },
    ),
    "six-markets": Preset(
        "Six markets (Park and Lee 2022)",
        {
            "assets": ("KOSPI", "SP500", "HSI", "FTSE100", "SSE", "NIKKEI225"),
            "start": "2007-01-04",
            "end": "2021-07-09",
        },
    ),
    "korea": Preset(
        "Korean assets in crisis",
        {"assets": ("KOSPI", "SAMSUNG", "USDKRW"), "start": "2008-01-02", "end": "2012-05-04"},
    ),
    "custom": Preset("Own choice of markets", {}),
}

FEAR = "VIX"
USUAL_SIGNALS = (FEAR, "SP500")

# A method is only a set of defaults. Those of `classic` are the settings' own, and never change.
METHODS: dict[str, dict[str, Any]] = {
    "classic": {},
    "recommended": {
        "align": "every-day",
        "pnl": "exact",
        "mean": "ridge",
        "vol": "range",
        "signals": USUAL_SIGNALS,
        "basis": "window",
        "covar_pairs": ("auto",),
        "families": (*CLASSIC_FAMILIES, *LOPSIDED_FAMILIES),
        "chosen_edges": 66,
        "vine_window": 250,
        "dynamics": "score",
    },
}

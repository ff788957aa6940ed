"""Named studies. A setting that the user gives wins over the preset's."""

from dataclasses import dataclass
from typing import Any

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
    "custom": Preset("Own choice of markets", {}),
}

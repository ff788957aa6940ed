import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.margins import BOOTSTRAP_SAMPLES, Margin, Tail, check_tail
from tailrisk_ui import shown
from tailrisk_ui.view import view


def both_tails(margin: Margin) -> tuple[Tail, ...]:
    return (margin.tails.lower, margin.tails.upper) if margin.tails else ()


def _with_interval(value: float, interval: tuple[float, float]) -> str:
    return "{:.3f} ({:.2f} to {:.2f})".format(value, *interval)


def in_order(fit: Fit) -> list[Margin]:
    """A few markets keep their own order. Of many, the heaviest lower tails come first."""
    margins = list(fit.history.margins.values())
    if not shown.too_many(margins):
        return margins
    return sorted(margins, key=lambda x: -x.tails.lower.gpd.shape if x.tails else math.inf)


def _of_forecast(fit: Fit, name: str, side: str) -> dict[str, float]:
    if not ((margin := fit.tomorrow.own_margin(name)) and margin.tails):
        return {}
    tail: Tail = getattr(margin.tails, side)
    return {
        "Forecast's threshold": tail.threshold,
        "Forecast's ξ": tail.gpd.shape,
        "Forecast's β": tail.gpd.scale,
    }


@view("tails", "Tails")
def tails(fit: Fit) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Market": margin.name,
            "Tail": tail.side,
            "Threshold": tail.threshold,
            f"{fit.period.capitalize()}s beyond": len(tail.excesses),
            "Shape ξ": tail.gpd.shape,
            "Scale β": tail.gpd.scale,
        }
        | _of_forecast(fit, margin.name, tail.side)
        for margin in in_order(fit)
        for tail in both_tails(margin)
    )


@view(
    "tail-tests",
    "Fit of the tails",
    note="W² is Cramér–von Mises and A² Anderson–Darling. Their p-values and the intervals come "
    f"from {BOOTSTRAP_SAMPLES} simulated samples, each fitted again. Either test rejects one true "
    "GPD in twenty by chance.",
    waiting="Bootstrapping",
)
def tail_tests(margins: Iterable[Margin]) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for margin in margins:
        for tail in both_tails(margin):
            check, gpd = check_tail(tail), tail.gpd
            fits = min(check.cramer_von_mises_p, check.anderson_darling_p) >= 0.05
            rows.append(
                {
                    "Market": margin.name,
                    "Tail": tail.side,
                    "Shape ξ (95%)": _with_interval(gpd.shape, check.shape_interval),
                    "Scale β (95%)": _with_interval(gpd.scale, check.scale_interval),
                    "W²": check.cramer_von_mises,
                    "W² p": check.cramer_von_mises_p,
                    "A²": check.anderson_darling,
                    "A² p": check.anderson_darling_p,
                    "Verdict": "Not rejected" if fits else "The GPD is rejected",
                }
            )
    if shown.too_many(rows[::2]):
        rows.sort(key=lambda row: min(row["W² p"], row["A² p"]))
    return pd.DataFrame(rows)

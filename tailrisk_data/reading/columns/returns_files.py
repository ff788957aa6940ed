"""Recognise returns given in place of prices, and compound them into an index."""

import re

import numpy as np
import pandas as pd

from tailrisk_data.dates.numbered import date_text
from tailrisk_data.reading.options import AmbiguousFileError
from tailrisk_engine import TailriskError
from tailrisk_engine.numerics import Array

_KINDS = ("simple-returns", "simple-percent", "log-returns", "log-percent", "gross-returns")


def _are_returns(values: Array) -> bool:
    """Prices, even ones that went below zero, stay near their last value."""
    if len(values) < 5 or (values < 0).mean() < 0.1:
        return False
    return bool(np.abs(values).max() < 200 and np.diff(values).std() > 0.7 * values.std())


def _are_gross(values: Array) -> bool:
    near_one = len(values) > 50 and abs(values.mean() - 1) < 0.01 and values.std() > 1e-3
    return bool(near_one and np.diff(values).std() > 1.15 * values.std())


def recognise(series: dict[str, pd.Series], labels: str, percent_signs: bool) -> str:
    """What the values are. Simple and log returns look alike, so only a label tells them apart."""
    arrays = {name: values.to_numpy() for name, values in series.items()}
    returns = [name for name, x in arrays.items() if _are_returns(x) or _are_gross(x)]
    if not returns and not percent_signs:
        return "prices"
    # A riskless return is smooth, as a price is, but no larger than the other returns' swings.
    swing = max((float(arrays[name].std()) for name in returns), default=0)
    riskless = [name for name, x in arrays.items() if name not in returns and abs(x).max() < swing]
    prices = [name for name in series if name not in returns and name not in riskless]
    if returns and prices:
        raise AmbiguousFileError(
            f"{returns[0]} holds returns, but {prices[0]} holds prices", "columns", prices + returns
        )
    if not returns and all(
        len(x) > 5 and np.diff(x).std() < 0.7 * x.std() for x in arrays.values()
    ):
        cause = "its percentages move like yields rather than returns"
        raise AmbiguousFileError(cause, "values", ["changes", *_KINDS, "prices"])
    spreads = [float(x.std()) for name, x in arrays.items() if name not in riskless]
    unit = "returns" if max(spreads) < 0.05 else ""
    if percent_signs or min(spreads) > 0.25:
        unit = "percent"
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", labels).lower()))
    log, simple = (
        words & {"log", "ln", "logret", "logreturn", "logreturns"},
        words & {"simple", "pct", "change", "arithmetic"},
    )
    plain = not riskless and not any(map(_are_gross, arrays.values()))
    if unit and bool(log) != bool(simple) and plain:
        return f"{'log' if log else 'simple'}-{unit}"
    held = "returns in percent" if unit == "percent" else "returns"
    cause = f"it seems to hold {held} rather than prices, and does not say of which kind"
    likely = sorted(_KINDS, key=lambda kind: not kind.endswith(unit))
    raise AmbiguousFileError(cause, "values", [*likely, "prices", "changes"])


def as_prices(name: str, values: pd.Series, kind: str) -> pd.Series:
    """The index is 100 on the weekday before the first return, so that no return is lost."""
    if kind == "changes":  # they are taken once the series are aligned
        return values
    moves = values / 100 if kind.endswith("percent") else values
    if not kind.startswith("log"):
        ratios = moves if kind == "gross-returns" else 1 + moves
        for day in ratios.index[ratios <= 1e-3]:
            raise TailriskError(
                f"{name} has {values[day]:g} on {date_text(day)}, which as {kind} is a total loss."
            )
        moves = np.log(ratios)
    if moves.cumsum().abs().max() > 600:
        raise TailriskError(f"{name} is far too large to be {kind}.")
    base = pd.Series([100.0], [values.index[0] - pd.offsets.BDay()])
    return pd.concat([base, 100 * np.exp(moves.cumsum())])
